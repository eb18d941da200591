client_sources += files('advice.c', 'calibrate.c', 'recenter.c')
