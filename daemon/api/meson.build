daemon_sources += files(
  'api.c', 'events.c', 'files.c', 'named.c', 'openapi.c', 'reading.c', 'responses.c', 'routes.c',
  'scene.c', 'status.c', 'streams.c',
)
