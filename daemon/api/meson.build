daemon_sources += files(
  'api.c', 'events.c', 'files.c', 'muted.c', 'named.c', 'openapi.c', 'reading.c', 'responses.c', 'routes.c',
  'scene.c', 'setup.c', 'status.c', 'streams.c',
)
