#include "dsp/room/mixer/tails.h"

#include "dsp/ambisonics/grid.h"
#include "dsp/hrtf/table.h"
#include "dsp/room/model/model.h"
#include "dsp/signal/convolver/convolver.h"
#include "dsp/signal/fft.h"
#include "dsp/signal/kernels/kernels.h"
#include "dsp/signal/response.h"
#include "dsp/util/alloc.h"
#include "dsp/voice/voice.h"

#define RINGS 6
#define POINTS GRID_POINTS(RINGS)

/* When a voice from ahead reaches the ears. `scratch` holds two filters. */
static size_t direct_frames(const struct pinna_hrtf *hrtf, float *scratch)
{
    double delays[2];
    pinna_hrtf_response(hrtf, (struct pinna_vec){1, 0, 0}, scratch, scratch + hrtf->table.taps,
                        delays);
    return lround((delays[0] + delays[1]) / 2) + voice_latency_frames(hrtf->table.rate);
}

/* The HRTF's colour for sound from all round, as a filter. `filter` holds four times its taps. */
static int diffuse_colour(float *filter, const struct pinna_hrtf *hrtf)
{
    struct grid_point points[POINTS];
    struct grid_spectra spectra;
    grid_fill(points, RINGS);
    int result = grid_spectra_init(&spectra, hrtf, points, POINTS);
    if (result == 0) {
        float complex *colour = spectra.fft->spectrum;
        for (size_t bin = 0; bin < spectra.bins; bin++) {
            double power = grid_mean_power(grid_spectra_at(&spectra, 0, bin), points, POINTS) +
                           grid_mean_power(grid_spectra_at(&spectra, 1, bin), points, POINTS);
            colour[bin] = (float)(sqrt(power / 2 / EAR_POWER) / (double)spectra.size);
        }
        fft_minimum_phase(spectra.fft, colour, filter);
        fft_inverse(spectra.fft, colour, filter);
    }
    grid_spectra_clear(&spectra);
    return result;
}

static struct convolver *filtered_convolver(const struct pinna_audio *tails, const float *filter,
                                            int taps, size_t delay)
{
    size_t length = delay + tails->frames + taps, stride = length + KERNEL_GROUP;
    float *padded = alloc_aligned(taps + stride, sizeof *padded);
    float *filtered = alloc_aligned(tails->channels, stride * sizeof *filtered);
    struct convolver *convolver = NULL;
    if (padded && filtered) {
        const float *responses[2 * ROOM_MAX_DIRECTIONS];
        for (int i = 0; i < tails->channels; i++) {
            memcpy(padded + taps + delay, pinna_audio_channel(tails, i),
                   tails->frames * sizeof *padded);
            kernels_chosen()->filter_add(filtered + i * stride, padded + taps, filter, taps,
                                         (int)length);
            responses[i] = filtered + i * stride;
        }
        convolver = convolver_new(tails->channels / 2, 2, responses, length);
    }
    free(padded);
    free(filtered);
    return convolver;
}

struct convolver *tails_convolver_new(const struct pinna_room *room, const struct pinna_hrtf *hrtf)
{
    float *filter = alloc_aligned(4 * (size_t)hrtf->table.taps, sizeof *filter);
    if (!filter)
        return NULL;
    size_t delay = direct_frames(hrtf, filter);
    struct convolver *convolver = NULL;
    /* A measured room was heard through a head already, and the echo is meant to be plain. */
    if (room->kind != ROOM_BOX)
        convolver = filtered_convolver(&room->tails, (float[]){1}, 1, delay);
    else if (diffuse_colour(filter, hrtf) == 0)
        convolver = filtered_convolver(&room->tails, filter, hrtf->table.taps, delay);
    free(filter);
    return convolver;
}
