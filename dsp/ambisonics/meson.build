dsp_sources += files('decoder.c', 'filters.c', 'grid.c', 'harmonics.c')
