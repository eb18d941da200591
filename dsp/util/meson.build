dsp_sources += files('audio.c', 'error.c', 'file.c', 'geometry.c', 'parallel.c', 'sized.c', 'text.c')
dsp_deps += [dependency('soxr'), sndfile_dep]
