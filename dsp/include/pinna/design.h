/* Measuring a path, and designing the filter that undoes it. None of this is for the audio thread.
 */
#pragma once

#include <pinna/file.h>

PINNA_BEGIN_DECLS

#define PINNA_DESIGN_MAX_ORDER 65536
/* Of a longer recording, only the start is used. */
#define PINNA_DESIGN_MAX_FRAMES (1 << 22)
#define PINNA_DESIGN_PLOT_POINTS 400

enum pinna_design_model {
    PINNA_DESIGN_AR,   /* least squares; Yule-Walker from a wet recording alone */
    PINNA_DESIGN_MA,   /* a regularised minimum-phase inverse of the smoothed magnitude */
    PINNA_DESIGN_ARMA, /* the first, then the second on what is left */
    PINNA_DESIGN_ECHO, /* one echo's lag and gain */
};

/* Give a response, or a wet recording with or without the dry one: mono or stereo. A mono dry
 * recording serves both wet channels, and the two may be offset in time. */
struct pinna_design_request {
    enum pinna_design_model model;
    const struct pinna_audio *response, *dry, *wet;
    int order; /* 0 chooses one; for an echo, the longest lag */
    /* NAN takes the model's default for each. */
    double smoothing_octaves;
    double low_hz, high_hz;
    double max_boost_db; /* above the filter's median gain */
};

/* A request with every default, and no signal yet. */
PINNA_SIZED struct pinna_design_request pinna_design_defaults(enum pinna_design_model model);

enum pinna_design_measure {
    PINNA_DESIGN_WAVEFORM_ERROR, /* the difference from the dry signal, relative to it */
    PINNA_DESIGN_SPECTRUM_ERROR, /* the RMS deviation from flat, 100 Hz to 10 kHz */
    PINNA_DESIGN_ECHO_LEVEL,     /* relative to the direct sound */
};

struct pinna_design_echo {
    double lag_frames; /* 0 if there is none */
    double gain;
    bool repeats;
};

struct pinna_design_channel {
    double before_db, after_db;
    long offset_frames; /* how late the wet recording or the response is */
    struct pinna_design_echo echo;
    /* At `plot_hz`. From a wet recording alone, its own spectrum stands for the response. */
    float response_db[PINNA_DESIGN_PLOT_POINTS];
    float filter_db[PINNA_DESIGN_PLOT_POINTS];
    float result_db[PINNA_DESIGN_PLOT_POINTS];
};

struct pinna_design {
    struct pinna_audio filter; /* a finite response, and so always stable */
    enum pinna_design_measure measure;
    double level_change_db; /* from the exact inverse, where that would be too loud or quiet */
    double peak_gain_db;
    float plot_hz[PINNA_DESIGN_PLOT_POINTS];
    struct pinna_design_channel channels[2];
};

/* Returns -ENOMSG if an echo is asked for and there is none. On success, the caller releases
 * `design->filter` with pinna_audio_clear(). */
PINNA_SIZED int pinna_design_inverse(struct pinna_design *design,
                                     const struct pinna_design_request *request,
                                     struct pinna_error *error);

/* A mono exponential sweep from 10 Hz to half the rate, between half a second of silence and
 * `silence_after_seconds`. */
int pinna_sweep_make(struct pinna_audio *sweep, double seconds, double silence_after_seconds,
                     double peak_db, int rate, struct pinna_error *error);

/* How far to trust a measurement. Each figure is the worst channel's. */
struct pinna_sweep_quality {
    double peak_db;
    bool clipped;
    double noise_db;       /* the recording before the sweep, relative to during it */
    double unexplained_db; /* what the response does not account for, likewise */
    double latency_seconds;
};

/* Finds `seconds` of response, from just before the first sound, in a recording that began with the
 * sweep's silence. Returns -ENODATA if the sweep is not in it. */
int pinna_sweep_deconvolve(struct pinna_audio *response, struct pinna_sweep_quality *quality,
                           const struct pinna_audio *sweep, const struct pinna_audio *recording,
                           double seconds, struct pinna_error *error);

/* ---- What the PINNA_SIZED functions call ---- */

void pinna_design_defaults_sized(struct pinna_design_request *settings, size_t size,
                                 enum pinna_design_model model);
PINNA_SIZED struct pinna_design_request pinna_design_defaults(enum pinna_design_model model)
{
    struct pinna_design_request settings;
    pinna_design_defaults_sized(&settings, sizeof settings, model);
    return settings;
}

int pinna_design_inverse_sized(struct pinna_design *design, size_t design_size,
                               const struct pinna_design_request *request, size_t request_size,
                               struct pinna_error *error);
PINNA_SIZED int pinna_design_inverse(struct pinna_design *design,
                                     const struct pinna_design_request *request,
                                     struct pinna_error *error)
{
    return pinna_design_inverse_sized(design, sizeof *design, request, sizeof *request, error);
}

PINNA_END_DECLS
