/* Small arithmetic for the programs, which see only the library's public headers. */
#pragma once

#include <math.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

static inline int min_int(int a, int b)
{
    return a < b ? a : b;
}

static inline double clamp(double value, double low, double high)
{
    return value < low ? low : value > high ? high : value;
}

static inline double gain_from_db(double db)
{
    return pow(10, db / 20);
}

/* Silence is -300 dB. */
static inline double db_from_gain(double gain)
{
    return 20 * log10(fmax(gain, 1e-15));
}
