protocol_sources += files('descriptor.c', 'front.c', 'reports.c')
