protocol_sources += files('adm.c', 'chunks.c', 'document.c', 'motion.c', 'places.c')
protocol_deps += dependency('expat', include_type: 'system')
