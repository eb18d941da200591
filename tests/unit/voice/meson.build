unit_tests += {'mixer': files('mixer.c')}
