dsp_sources += files(
  'biquad.c', 'build.c', 'ear.c', 'filter.c', 'state.c',
  'preset/files.c', 'preset/preset.c',
  'text/apo.c', 'text/peace.c', 'text/prose.c', 'text/table.c',
  'text/lines/band.c', 'text/lines/channels.c', 'text/lines/conditions.c', 'text/lines/scanner.c',
)
