dsp_sources += files(
  'brir.c',
  'mixer/mixer.c', 'mixer/panning.c', 'mixer/reflections.c', 'mixer/speakers.c', 'mixer/tails.c',
  'model/load.c', 'model/measured.c', 'model/reverberation.c',
)
