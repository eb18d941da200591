daemon_sources += files('address.c', 'advice.c', 'log.c', 'sandbox.c', 'worker.c')
