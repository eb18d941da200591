# Each folder adds its sources and its libraries.
client_sources = []
client_deps = [protocol_dep, sndfile_dep, dependency('libcurl')]

subdir('cli')
subdir('top')
subdir('console')

pinna = executable('pinna', client_sources,
  dependencies: client_deps,
  install: true,
)

executable('pinna-match-tracker', 'match-tracker.c',
  dependencies: protocol_dep,
  install: true,
  install_dir: get_option('libexecdir') / 'pinna',
)

# Built here only so that it is checked with the rest.
executable('circle', 'examples/library/circle.c', dependencies: dsp_dep, build_by_default: false)
