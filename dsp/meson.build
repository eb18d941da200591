public_include = include_directories('include')

# Each folder adds its sources, its libraries and any objects built with flags of their own.
dsp_sources = []
dsp_objects = []
dsp_deps = [m_dep, threads_dep]

# A distribution's flags come after Meson's own, and would turn the renderer's -O3 back to -O2.
keep_o3 = '-O2' in get_option('c_args') ? ['-O3'] : []

subdir('util')
subdir('signal')
subdir('filter')
subdir('design')
subdir('hrtf')
subdir('voice')
subdir('ambisonics')
subdir('room')
subdir('render')

dsp_static = static_library('pinna-dsp', dsp_sources,
  include_directories: [root_include, public_include],
  link_whole: dsp_objects,
  dependencies: dsp_deps,
  c_args: keep_o3,
  override_options: ['optimization=3'],
  pic: true,
)
dsp_dep = declare_dependency(
  include_directories: [root_include, public_include],
  link_with: dsp_static,
  dependencies: dsp_deps,
)

libpinna = shared_library('pinna', 'abi/unsized.c',
  include_directories: [root_include, public_include],
  link_whole: dsp_static,
  dependencies: dsp_deps,
  link_args: [
    '-Wl,--version-script=' + meson.current_source_dir() / 'libpinna.map',
    # FFTW keeps pointers to the lock that this library brings in, so it must stay loaded.
    '-Wl,-z,nodelete',
  ],
  link_depends: 'libpinna.map',
  version: meson.project_version(),
  install: true,
)
install_subdir('include', install_dir: get_option('includedir'), strip_directory: true)
