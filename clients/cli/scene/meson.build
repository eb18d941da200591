client_sources += files('bypass.c', 'keys.c', 'scenes.c', 'sources.c', 'status.c', 'values.c')
