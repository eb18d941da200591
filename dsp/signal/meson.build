dsp_sources += files(
  'fft.c', 'plans.c', 'response.c', 'samples.c', 'taps.c',
  'convolver/convolver.c', 'convolver/partition_group.c', 'convolver/transform.c',
)
foreach name : ['fftw3', 'fftw3f']
  dsp_deps += [dependency(name, version: '>= 3.3.9'), cc.find_library(name + '_threads')]
endforeach

subdir('kernels')
