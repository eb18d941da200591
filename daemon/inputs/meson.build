daemon_sources += files(
  'allow.c', 'answers.c', 'inputs.c', 'serial.c', 'tty.c', 'udp.c',
  'headphones/finder.c', 'headphones/headphones.c', 'headphones/hidraw.c',
)
