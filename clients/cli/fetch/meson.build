client_sources += files('download.c', 'ears.c', 'preset.c')
client_deps += dependency('nettle', include_type: 'system')
