client_sources += files('cli.c', 'dash.c', 'main.c', 'request.c', 'wav_stream.c', 'wav_writer.c')

subdir('audio')
subdir('bench')
subdir('eq')
subdir('hrtf')
subdir('render')
subdir('scene')
subdir('tracker')
