dsp_sources += files(
  'autoregressive.c', 'design.c', 'echo.c', 'magnitude.c', 'path.c', 'sparse.c', 'sweep.c',
  'numerics/curve.c', 'numerics/equations.c', 'numerics/series.c',
)
