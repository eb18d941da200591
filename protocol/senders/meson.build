protocol_sources += files('patch/keys.c', 'patch/update.c')

subdir('hid')
subdir('rows')
subdir('tracking')

protocol_sources += files('formats.c', 'receiver.c', 'router.c', 'traffic.c')
