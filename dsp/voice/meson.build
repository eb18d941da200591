dsp_sources += files('delay.c', 'ear_filters.c', 'mixer.c', 'state.c')
