unit_tests += {
  'convolver': files('convolver.c'),
  'fftw-host': files('fftw_host.c'),
  'room-kernels': files('room_kernels.c'),
  'voice-kernels': files('voice_kernels.c'),
}

test('unload',
  executable('test-unload', 'unload.c',
    include_directories: public_include, dependencies: [dependency('fftw3f'), dependency('dl')]),
  args: libpinna,
)
