client_sources += files(
  'channels.c', 'conductor.c', 'feed.c', 'input.c', 'performance.c', 'render.c', 'timeline.c',
  'decoding/decoder.c', 'decoding/ffmpeg.c',
)
