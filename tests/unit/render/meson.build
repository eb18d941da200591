unit_tests += {
  'handover': files('handover.c', 'rig.c'),
  'realtime': files('realtime.c', 'rig.c'),
  'rehearsal': files('rehearsal.c', 'rig.c'),
  'renderer': files('renderer.c', 'rig.c'),
}
