#include "dsp/filter/biquad.h"

#include <complex.h>

#include "dsp/util/maths.h"

static struct biquad normalised(double b0, double b1, double b2, double a0, double a1, double a2)
{
    return (struct biquad){b0 / a0, b1 / a0, b2 / a0, a1 / a0, a2 / a0};
}

/* A high shelf is a low one mirrored about a quarter of the rate: `side` is 1 or -1. */
static struct biquad shelf(double side, double cosine, double alpha, double root_gain)
{
    double sum = root_gain + 1;
    double difference = root_gain - 1;
    double width = 2 * sqrt(root_gain) * alpha;
    cosine *= side;
    return normalised(root_gain * (sum - difference * cosine + width),
                      2 * side * root_gain * (difference - sum * cosine),
                      root_gain * (sum - difference * cosine - width),
                      sum + difference * cosine + width, -2 * side * (difference + sum * cosine),
                      sum + difference * cosine - width);
}

struct biquad biquad_design(enum biquad_shape shape, double frequency_hz, double q, double gain_db,
                            double rate)
{
    double angle = 2 * M_PI * frequency_hz / rate;
    double cosine = cos(angle);
    double alpha = sin(angle) / (2 * q);
    double root_gain = gain_from_db(gain_db / 2);
    double a0 = 1 + alpha;
    double a1 = -2 * cosine;
    double a2 = 1 - alpha;

    switch (shape) {
    case BIQUAD_PEAK:
        return normalised(1 + alpha * root_gain, a1, 1 - alpha * root_gain, 1 + alpha / root_gain,
                          a1, 1 - alpha / root_gain);
    case BIQUAD_LOW_SHELF:
        return shelf(1, cosine, alpha, root_gain);
    case BIQUAD_HIGH_SHELF:
        return shelf(-1, cosine, alpha, root_gain);
    case BIQUAD_LOW_PASS:
        return normalised((1 - cosine) / 2, 1 - cosine, (1 - cosine) / 2, a0, a1, a2);
    case BIQUAD_HIGH_PASS:
        return normalised((1 + cosine) / 2, -1 - cosine, (1 + cosine) / 2, a0, a1, a2);
    case BIQUAD_BAND_PASS:
        return normalised(alpha, 0, -alpha, a0, a1, a2);
    case BIQUAD_NOTCH:
        return normalised(1, a1, 1, a0, a1, a2);
    case BIQUAD_ALL_PASS:
        return normalised(a2, a1, a0, a0, a1, a2);
    }
    return (struct biquad){.b0 = 1};
}

struct biquad biquad_first_order(double low, double high, double frequency_hz, double pole_ratio,
                                 double rate)
{
    double pole = pole_ratio * tan(M_PI * frequency_hz / rate);
    return normalised(low * pole + high, low * pole - high, 0, pole + 1, pole - 1, 0);
}

double biquad_gain_db(const struct biquad *biquad, double frequency_hz, double rate)
{
    double complex delay = cexp(-2 * M_PI * I * frequency_hz / rate);
    return db_from_gain(cabs(biquad->b0 + delay * (biquad->b1 + delay * biquad->b2)) /
                        cabs(1 + delay * (biquad->a1 + delay * biquad->a2)));
}

double biquad_decay_frames(const struct biquad *biquad, double fall_db)
{
    double discriminant = biquad->a1 * biquad->a1 - 4 * biquad->a2;
    double radius =
        discriminant < 0 ? sqrt(biquad->a2) : (fabs(biquad->a1) + sqrt(discriminant)) / 2;
    return radius < 1 ? 2 - fall_db / db_from_gain(radius) : INFINITY;
}
