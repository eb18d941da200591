protocol_sources += files('assets.c', 'colour.c', 'preparation.c', 'stage.c')
