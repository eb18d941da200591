#include "protocol/distribution.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define LINE_SIZE 256
#define SEPARATORS " \t\r\n\"'"

static const struct distribution known[] = {
    {
        .id = "debian",
        .pipewire = "pipewire-audio",
        .pipewire_plugins = "libspa-0.2-modules",
        .pulse_server = "pipewire-pulse",
        .default_hrtf = "libmysofa1",
        .realtime_group = "the group 'pipewire'",
        .serial_group = "dialout",
    },
    {
        .id = "fedora",
        .pipewire = "pipewire",
        .pipewire_plugins = "pipewire-libs",
        .pulse_server = "pipewire-pulseaudio",
        .default_hrtf = "mysofa",
        .realtime_group = "the group 'pipewire'",
        .serial_group = "dialout",
    },
    {
        .id = "arch",
        .pipewire = "pipewire-audio",
        .pipewire_plugins = "libpipewire",
        .pulse_server = "pipewire-pulse",
        .default_hrtf = "libmysofa",
        .realtime_group = "the group 'realtime' (from realtime-privileges)",
        .serial_group = "uucp",
    },
    {NULL},
};

static const struct distribution unknown = {
    .pipewire = "PipeWire",
    .pipewire_plugins = "SPA's support library",
    .pulse_server = "PipeWire's PulseAudio server",
    .default_hrtf = "libmysofa with its data files",
    .realtime_group = "a group that may have real-time priority",
    .serial_group = "that owns it",
};

static const struct distribution *found = &unknown;

static void recognise(char *ids)
{
    for (const char *id; (id = strsep(&ids, SEPARATORS));)
        for (const struct distribution *row = known; row->id; row++)
            if (!strcmp(id, row->id))
                found = row;
}

static void read_os_release(void)
{
    /* systemd's own programs obey this variable too. */
    const char *chosen = getenv("SYSTEMD_OS_RELEASE");
    FILE *file = fopen(chosen ? chosen : "/etc/os-release", "re");
    if (!file && !chosen)
        file = fopen("/usr/lib/os-release", "re");
    if (!file)
        return;
    char line[LINE_SIZE];
    while (fgets(line, sizeof line, file)) {
        char *value = line;
        const char *key = strsep(&value, "=");
        if (!strcmp(key, "ID") || !strcmp(key, "ID_LIKE"))
            recognise(value);
    }
    fclose(file);
}

const struct distribution *distribution_of_system(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, read_os_release);
    return found;
}
