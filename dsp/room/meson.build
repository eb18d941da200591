dsp_sources += files(
  'brir.c',
  'kernels/kernels.c',
  'mixer/mixer.c', 'mixer/panning.c', 'mixer/reflections.c', 'mixer/speakers.c', 'mixer/tails.c',
  'model/load.c', 'model/measured.c', 'model/reverberation.c',
)

room_kernel_flags = {'base': ['-DLANES=4']}
if host_machine.cpu_family() == 'x86_64'
  room_kernel_flags += {
    'avx2': ['-DLANES=8', '-mavx2', '-mfma'],
    'avx512': ['-DLANES=16', '-mavx512f'],
  }
endif
foreach name, flags : room_kernel_flags
  dsp_objects += static_library('room-kernels-' + name, 'kernels/vector.c',
    c_args: [flags, '-ffp-contract=fast', '-DROOM_KERNELS=room_kernels_' + name],
    include_directories: root_include,
    override_options: ['optimization=3'],
    pic: true,
  )
endforeach
