client_sources += files(
  'devices.c', 'doctor.c', 'play.c', 'player.c', 'send.c', 'setup.c', 'startup.c', 'survey.c',
)
client_deps += pipewire_dep
