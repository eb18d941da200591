dsp_sources += files('blocks.c', 'kernels.c')

vector_sets = {
  'x86_64': {'sse2': [], 'avx2': ['-mavx2', '-mfma'], 'avx512': ['-mavx512f']},
  'aarch64': {'neon': []},
}
vector_voices = files(
  'loops/voices/interpolate.c', 'loops/voices/products.c', 'loops/voices/transform.c',
)
foreach name, flags : {'c': []} + vector_sets.get(host_machine.cpu_family(), {})
  flags += '-DKERNEL_SET=' + name
  dsp_objects += static_library('kernels-' + name,
    'loops/partitions.c', 'loops/reflections.c', 'loops/samples.c', 'loops/table.c',
    c_args: [flags, keep_o3, '-ffp-contract=fast'],
    include_directories: root_include,
    override_options: ['optimization=3'],
    pic: true,
  )
  dsp_objects += static_library('voice-kernels-' + name,
    name == 'c' ? 'loops/voices/plain.c' : vector_voices,
    c_args: [flags, '-fno-signed-zeros'],
    include_directories: root_include,
    # The vector loops are unrolled by hand; -O3 only adds spills.
    override_options: ['optimization=' + (name == 'c' ? '3' : '2')],
    pic: true,
  )
endforeach
