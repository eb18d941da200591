subdir('sofa')

dsp_sources += files(
  'bank.c', 'diffuse.c', 'headphones.c', 'hrtf.c', 'level.c', 'model.c', 'report.c', 'set.c',
  'sphere.c',
  'lookup/hull.c', 'lookup/lookup.c', 'lookup/mesh.c', 'lookup/rings.c', 'lookup/wavelet.c',
  'measured/delays.c', 'measured/design.c', 'measured/holes.c', 'measured/lead.c',
  'measured/measured.c', 'measured/refit.c', 'measured/select.c', 'measured/spectra.c',
)
dsp_deps += dependency('qhull_r', include_type: 'system')
