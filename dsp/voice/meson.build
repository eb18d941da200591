dsp_sources += files('delay.c', 'ear_filters.c', 'folded.c', 'gliding.c', 'mixer.c', 'state.c')
