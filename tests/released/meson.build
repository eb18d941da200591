# The same program against the released headers and against today's, both on today's library.
executable('program-1.0.0', 'program.c',
  include_directories: '1.0.0/include', link_with: libpinna, dependencies: m_dep)
executable('program-today', 'program.c',
  include_directories: public_include, link_with: libpinna, dependencies: m_dep)
executable('program-newer', 'newer.c', include_directories: public_include, link_with: libpinna)
