protocol_sources += files('assets.c', 'colour.c', 'stage.c')
