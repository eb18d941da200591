daemon_sources += files('address.c', 'log.c', 'sandbox.c', 'worker.c')
