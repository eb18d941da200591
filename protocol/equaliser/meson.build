protocol_sources += files('autoeq_index.c', 'camilladsp.c', 'easyeffects.c', 'equaliser.c', 'yaml.c')
protocol_deps += dependency('yaml-0.1', include_type: 'system')
