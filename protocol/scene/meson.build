protocol_sources += files(
  'json.c', 'keys.c', 'naming.c', 'path.c', 'scene.c', 'schema.c',
  'plan/draft.c', 'plan/merge.c', 'plan/rules.c', 'plan/seats.c', 'plan/sources.c', 'plan/value.c',
  'tracker/fields.c', 'tracker/keys.c', 'tracker/row.c', 'tracker/table.c',
)
