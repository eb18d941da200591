#include "daemon/graph/audio/remix.h"

#include <stdbool.h>

#include "protocol/downmix.h"

static bool is_field(enum pinna_layout layout)
{
    return downmix_find_channel(layout, "AUX0") >= 0;
}

void remix_init(struct remix *remix, enum pinna_layout from, enum pinna_layout to)
{
    *remix = (struct remix){0};
    int count = pinna_layout_channels(from);
    const char *names[PINNA_MAX_LAYOUT_CHANNELS];
    for (int i = 0; i < count; i++)
        names[i] = !is_field(from) ? pinna_layout_channel_name(from, i)
                   : i == 0        ? "W"
                   : i == 1        ? "Y"
                                   : "";
    for (int i = 0; i < count; i++) {
        if (is_field(from) && is_field(to))
            remix->gains[i][i] = 1;
        else /* A sound field takes loudspeakers as one, in its first channel. */
            downmix_channel(remix->gains[i], names, count, i,
                            is_field(to) ? PINNA_LAYOUT_MONO : to);
    }
}
