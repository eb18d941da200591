protocol_sources += files('packet.c', 'pattern.c')
protocol_deps += dependency('liblo', include_type: 'system')
