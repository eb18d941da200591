# In the build that ./run sets up, these are libFuzzer's. In any other they replay their seeds.
is_fuzzing = '-fsanitize=fuzzer-no-link' in get_option('c_args')

fuzz_support = static_library('fuzz-support', 'fuzz.c', '../unit/osc/rig.c',
  is_fuzzing ? [] : 'replay.c',
  dependencies: [protocol_dep, cmocka_dep],
)

foreach name : ['osc', 'opentrack', 'serial', 'hid', 'scene', 'equaliser', 'autoeq', 'adm']
  target = executable('fuzz-' + name, name + '.c',
    link_with: fuzz_support,
    link_args: is_fuzzing ? '-fsanitize=fuzzer' : [],
    dependencies: [protocol_dep, cmocka_dep],
  )
  if not is_fuzzing
    test('fuzz-' + name, target, args: meson.current_source_dir() / 'seeds' / name, timeout: 120)
  endif
endforeach
