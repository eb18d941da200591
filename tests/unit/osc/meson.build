unit_tests += {
  'osc-packets': files('packets.c', 'rig.c'),
  'osc-tracking': files('tracking.c', 'rig.c'),
  'osc-calibration': files('calibration.c'),
}
