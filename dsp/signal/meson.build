dsp_sources += files(
  'fft.c', 'response.c', 'samples.c',
  'convolver/convolver.c', 'convolver/partition_group.c', 'convolver/transform.c',
)
dsp_deps += [dependency('fftw3f'), cc.find_library('fftw3f_threads')]

subdir('kernels')
