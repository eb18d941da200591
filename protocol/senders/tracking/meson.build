protocol_sources += files('calibration.c', 'correction.c', 'tracking.c', 'unit_guess.c')
