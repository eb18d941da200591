# Each folder adds its sources and its libraries.
protocol_sources = files('distribution.c', 'downmix.c', 'files.c', 'memory.c', 'token.c')
protocol_deps = [dsp_dep, dependency('libcjson', include_type: 'system')]

subdir('adm')
subdir('equaliser')
subdir('scene')
subdir('stage')
subdir('osc')
subdir('senders')

protocol_dep = declare_dependency(
  link_with: static_library('pinna-protocol', protocol_sources, dependencies: protocol_deps),
  dependencies: protocol_deps,
)
