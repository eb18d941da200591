# Tests and benchmarks are built where cmocka is installed, unless -Dauto_features=disabled.
cmocka_dep = dependency('cmocka', required: get_option('auto_features'))
if not cmocka_dep.found()
  subdir_done()
endif

subdir('unit')
subdir('bench')
subdir('fuzz')
subdir('released')

shared_module('audio-thread-spy', 'live/graph/audio_thread_spy.c', name_prefix: '')
shared_module('slow-disk', 'support/slow_disk.c', name_prefix: '')
executable('made-up-card', 'live/desktop/made_up_card.c', dependencies: pipewire_dep)
shared_module('lose-descriptors', 'live/graph/lose_descriptors.c', name_prefix: '')
