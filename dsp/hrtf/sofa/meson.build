reader_name = 'pinna-sofa-reader'
reader_folder = get_option('libexecdir') / 'pinna'

# Fedora's HDF5 has no file for pkg-config.
hdf5_dep = dependency('hdf5', method: 'pkg-config', include_type: 'system', required: false)
if not hdf5_dep.found()
  hdf5_dep = cc.find_library('hdf5', has_headers: 'hdf5.h')
endif

sofa_reader = executable(reader_name,
  'reader/hdf5_file.c', 'reader/main.c', 'reader/responses.c',
  '../../util/error.c', '../../util/text.c',
  include_directories: [root_include, public_include],
  dependencies: [
    threads_dep,
    dependency('zlib'),
    dependency('libmysofa'),
    hdf5_dep,
  ],
  install: true,
  install_dir: reader_folder,
)

reader_paths = configuration_data()
reader_paths.set_quoted('READER_IN_BUILD', 'dsp/hrtf/sofa' / reader_name)
reader_paths.set_quoted('READER_IN_PREFIX', reader_folder / reader_name)
reader_paths.set_quoted('READER_INSTALLED', get_option('prefix') / reader_folder / reader_name)
configure_file(output: 'reader_paths.h', configuration: reader_paths)

dsp_sources += files('locate.c', 'points.c', 'sofa.c', 'spawn.c', 'transfer.c')
