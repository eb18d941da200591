#include "clients/cli/fetch/model.h"

#include <stdio.h>
#include <string.h>

#define WORD_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789+"

/* What PipeWire and the drivers add to a name, and what shows that it is not of headphones. */
static const char filler[] = " adapter analog audio device digital generic headphone headphones "
                             "headset iec958 mono output pnp sound stereo surround usb ";
static const char others[] = " built controller dac displayport dummy hdmi interface loudspeakers "
                             "speaker speakers ";

bool model_of_device(char *model, size_t size, const char *description)
{
    size_t used = 0;
    model[0] = '\0';
    for (const char *at = description; *(at += strcspn(at, WORD_CHARACTERS));) {
        int length = (int)strspn(at, WORD_CHARACTERS);
        char spaced[64];
        snprintf(spaced, sizeof spaced, " %.*s ", length, at);
        if (strcasestr(others, spaced))
            return false;
        if (!strcasestr(filler, spaced) && used + (size_t)length + 2 <= size)
            used +=
                (size_t)snprintf(model + used, size - used, "%s%.*s", used ? " " : "", length, at);
        at += length;
    }
    return model[strspn(model, "0123456789 ")] != '\0';
}
