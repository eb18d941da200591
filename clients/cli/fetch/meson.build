client_sources += files('download.c', 'ears.c', 'model.c', 'preset.c')
client_deps += dependency('nettle', include_type: 'system')
