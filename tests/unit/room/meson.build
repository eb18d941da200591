unit_tests += {'room-panning': files('panning.c')}
