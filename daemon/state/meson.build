daemon_sources += files(
  'lasting.c', 'library.c', 'outlook.c', 'overtaking.c', 'save_schedule.c', 'saver.c', 'store.c',
)
