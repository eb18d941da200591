protocol_sources += files('axes.c', 'query.c', 'senders.c', 'write.c')
