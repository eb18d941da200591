# Benchmarks.
executable('bench-hrtf', 'hrtf.c', dependencies: dsp_dep)
executable('bench-room', 'room.c', workload_sources, dependencies: [dsp_dep, sndfile_dep])

openal_dep = dependency('openal', required: false, include_type: 'system')
if openal_dep.found()
  executable('bench-openal', 'openal.c', workload_sources,
    c_args: '-DOPENAL_SETTINGS="@0@"'.format(meson.current_source_dir() / 'openal.conf'),
    dependencies: [dsp_dep, dependency('dl'), openal_dep.partial_dependency(includes: true, compile_args: true)],
  )
endif
