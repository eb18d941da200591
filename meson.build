project('pinna', 'c',
  version: '1.1.0',
  license: 'GPL-3.0-or-later',
  meson_version: '>= 1.0',
  default_options: ['c_std=c11', 'buildtype=debugoptimized', 'warning_level=2'],
)

cc = meson.get_compiler('c')
add_project_arguments(
  '-D_GNU_SOURCE',
  '-fno-math-errno',
  '-Wshadow', '-Wvla', '-Wformat=2', '-Wstrict-prototypes', '-Wmissing-prototypes',
  # Callbacks have fixed signatures, and the rows of a table leave out what does not apply.
  '-Wno-unused-parameter', '-Wno-missing-field-initializers',
  language: 'c',
)

root_include = include_directories('.')
m_dep = cc.find_library('m')
threads_dep = dependency('threads')
pipewire_dep = dependency('libpipewire-0.3', version: '>= 0.3.65', include_type: 'system')
sndfile_dep = dependency('sndfile')

subdir('dsp')
subdir('protocol')
subdir('clients')
subdir('daemon')
subdir('units')
subdir('tests')
