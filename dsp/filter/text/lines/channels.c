#include "dsp/filter/text/lines/channels.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "dsp/util/maths.h"

#define WIDTH PINNA_PRESET_MAX_CHANNELS
#define LOUDSPEAKERS 8

/* A loudspeaker that headphones lack, and a name that means nothing. */
enum { ABSENT = -1, UNKNOWN = -2 };

static bool take_name(struct scanner *scanner, char name[CHANNEL_NAME_SIZE])
{
    size_t length = scanner_at_end(scanner) ? 0 : strcspn(scanner->at, " ,;=+*-.`");
    if (length == 0 || length >= CHANNEL_NAME_SIZE)
        return false;
    memcpy(name, scanner->at, length);
    name[length] = '\0';
    scanner->at += length;
    return true;
}

static int find(const struct channel_names *names, int count, const char *name)
{
    for (int channel = 2; channel < count; channel++)
        if (!strcmp(names->of[channel], name))
            return channel;
    if (scanner_is(name, "l|left|fl"))
        return 0;
    if (scanner_is(name, "r|right|fr"))
        return 1;
    char *end;
    long number = strtol(name, &end, 10);
    if (!*end && number >= 1 && number <= max_int(count, LOUDSPEAKERS))
        return number <= count ? (int)number - 1 : ABSENT;
    return scanner_is(name, "c|lfe|sub|rl|rr|rc|sl|sr") ? ABSENT : UNKNOWN;
}

int channels_select(struct pinna_preset *preset, const struct channel_names *names,
                    struct scanner *scanner, struct pinna_error *error)
{
    uint32_t selected = 0;
    do {
        char name[CHANNEL_NAME_SIZE] = "";
        int channel = take_name(scanner, name) ? find(names, preset->channel_count, name) : UNKNOWN;
        if (!strcmp(name, "all"))
            selected = UINT32_MAX;
        else if (channel == UNKNOWN)
            return pinna_fail(error, -EINVAL,
                              "Channel takes L, R, all, another loudspeaker, 1 to 8, or a name "
                              "that Copy has made");
        else if (channel != ABSENT)
            selected |= 1U << channel;
        scanner_symbol(scanner, ',');
    } while (!scanner_at_remark(scanner));
    pinna_preset_select(preset, selected);
    return 0;
}

/* One of "R", "0.5*R", "-3dB*R" and "0". */
static int add_term(double *row, const struct channel_names *names, int count,
                    struct scanner *scanner, struct pinna_error *error)
{
    double factor = 1, number;
    struct scanner ahead = *scanner;
    if (scanner_number(&ahead, &number)) {
        bool in_db = scanner_word(&ahead, "db");
        if (scanner_symbol(&ahead, '*')) {
            factor = in_db ? gain_from_db(number) : number;
            *scanner = ahead;
        } else if (number == 0 && !in_db) {
            *scanner = ahead;
            return 0;
        }
    }
    char name[CHANNEL_NAME_SIZE];
    int channel = take_name(scanner, name) ? find(names, count, name) : UNKNOWN;
    if (channel == UNKNOWN)
        return pinna_fail(error, -EINVAL, "Copy takes sums of channels, as in L=0.5*L+-6dB*R");
    if (channel != ABSENT)
        row[channel] += factor;
    return 0;
}

int channels_copy(struct pinna_preset *preset, struct channel_names *names, struct scanner *scanner,
                  struct pinna_error *error)
{
    double gains[WIDTH * WIDTH] = {0};
    for (int channel = 0; channel < preset->channel_count; channel++)
        gains[channel * WIDTH + channel] = 1;

    int count = preset->channel_count;
    if (scanner_at_end(scanner))
        return 0;
    do {
        char name[CHANNEL_NAME_SIZE];
        if (!take_name(scanner, name) || !scanner_symbol(scanner, '='))
            return pinna_fail(error, -EINVAL, "Copy takes a channel, = and a sum, as in L=R");
        int target = find(names, count, name);
        if (target < 0 && count == WIDTH)
            return pinna_fail(error, -E2BIG, "Copy makes more channels than the limit of %d",
                              WIDTH);
        if (target < 0) {
            target = count++;
            memcpy(names->of[target], name, strlen(name) + 1);
        }
        double *row = memset(gains + target * WIDTH, 0, WIDTH * sizeof *gains);
        do {
            if (add_term(row, names, count, scanner, error) < 0)
                return -EINVAL;
        } while (scanner_symbol(scanner, '+'));
    } while (!scanner_at_remark(scanner));
    return pinna_preset_add_mix(preset, gains, count, WIDTH, error);
}
