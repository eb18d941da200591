# Each folder adds its sources and its libraries.
daemon_sources = files(
  'live.c', 'main.c', 'meeting.c', 'options.c', 'overload.c', 'player.c', 'requests.c', 'service.c', 'session.c',
)
daemon_deps = [protocol_dep, pipewire_dep, dependency('libsystemd')]

subdir('api')
subdir('base')
subdir('graph')
subdir('http')
subdir('inputs')
subdir('resources')
subdir('state')

executable('pinnad', daemon_sources, dependencies: daemon_deps, install: true)
