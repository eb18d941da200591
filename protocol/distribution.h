/* What this system calls the packages and groups that Pinna's advice names. */
#pragma once

struct distribution {
    const char *id; /* as in os-release */
    const char *pipewire, *pipewire_plugins, *pulse_server, *default_hrtf;
    const char *realtime_group; /* a phrase, to follow "join" */
    const char *serial_group;
};

/* On an unknown system the names are descriptions. */
const struct distribution *distribution_of_system(void);
