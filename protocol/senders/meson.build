protocol_sources += files('tracker_keys.c')

subdir('rows')
subdir('tracking')

protocol_sources += files('formats.c', 'receiver.c', 'router.c', 'traffic.c')
