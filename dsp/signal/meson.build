dsp_sources += files(
  'fft.c', 'response.c',
  'convolver/convolver.c', 'convolver/partition_group.c', 'convolver/transform.c',
  'kernels/kernels.c', 'kernels/voices_plain.c',
)
dsp_deps += [dependency('fftw3f'), cc.find_library('fftw3f_threads')]

instruction_sets = {
  'x86_64': {'avx2': ['-mavx2', '-mfma'], 'avx512': ['-mavx512f']},
  'aarch64': {'neon': []},
}
foreach name, flags : instruction_sets.get(host_machine.cpu_family(), {})
  dsp_objects += static_library('kernels-' + name, 'kernels/voices.c',
    c_args: flags,
    include_directories: root_include,
    # The loops are unrolled by hand; -O3 only adds spills.
    override_options: ['optimization=2'],
    pic: true,
  )
endforeach
