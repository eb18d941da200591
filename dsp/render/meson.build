dsp_sources += files(
  'colour.c', 'engine.c', 'layout.c', 'renderer.c',
  'control/check.c', 'control/globals.c', 'control/predictor.c', 'control/rehearsal.c',
  'control/sources.c',
  'cues/air.c', 'cues/doppler.c', 'cues/spread.c',
  'handover/handover.c',
  'motion/head.c', 'motion/seat.c', 'motion/smoother.c',
  'objects/crossfade.c', 'objects/shared.c',
  'output/limiter.c', 'output/output.c',
  'source/begin.c', 'source/chain.c', 'source/generator.c', 'source/plain.c', 'source/play.c',
  'source/source.c', 'source/target.c',
  'speech/loudness.c', 'speech/speech.c',
  'talkers/talkers.c',
)
dsp_deps += dependency('libebur128')
