client_sources += files(
  'channels.c', 'feed.c', 'input.c', 'performance.c', 'render.c', 'timeline.c',
  'decoding/decoder.c', 'decoding/ffmpeg.c',
)
