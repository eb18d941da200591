unit_tests += {'save-schedule': files('save_schedule.c', '../../../daemon/state/save_schedule.c')}
