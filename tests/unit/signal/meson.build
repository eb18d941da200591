unit_tests += {
  'convolver': files('convolver.c'),
  'room-kernels': files('room_kernels.c'),
  'voice-kernels': files('voice_kernels.c'),
}
