/* The commands. Each returns the exit status. */
#pragma once

#include "clients/cli/cli.h"

int command_status(struct cli *cli);
int command_list(struct cli *cli);
int command_devices(struct cli *cli);
int command_doctor(struct cli *cli);
int command_setup(struct cli *cli);
int command_top(struct cli *cli);

int command_add(struct cli *cli);
int command_move(struct cli *cli);
int command_remove(struct cli *cli);
int command_swap(struct cli *cli);
int command_get(struct cli *cli);
int command_set(struct cli *cli);
int command_bypass(struct cli *cli);
int command_keys(struct cli *cli);
int command_send(struct cli *cli);
int command_play(struct cli *cli);

int command_scene_save(struct cli *cli);
int command_scene_load(struct cli *cli);
int command_scene_list(struct cli *cli);
int command_scene_keep(struct cli *cli);
int command_scene_switch(struct cli *cli);
int command_scene_forget(struct cli *cli);

int command_recenter(struct cli *cli);
int command_calibrate(struct cli *cli);

int command_render(struct cli *cli);
int command_hrtf_info(struct cli *cli);
int command_hrtf_fetch(struct cli *cli);
int command_eq_fetch(struct cli *cli);
int command_eq_design(struct cli *cli);
int command_eq_apply(struct cli *cli);
int command_eq_measure(struct cli *cli);
int command_bench(struct cli *cli);
