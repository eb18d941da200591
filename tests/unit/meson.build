# Each folder adds its programs, as NAME: SOURCES.
unit_tests = {}

subdir('util')
subdir('signal')
subdir('hrtf')
subdir('voice')
subdir('filter')
subdir('room')
subdir('render')
subdir('scene')
subdir('osc')
subdir('state')

foreach name, sources : unit_tests
  test(name, executable('test-' + name, sources, dependencies: [protocol_dep, cmocka_dep]),
    timeout: 300,
  )
endforeach
