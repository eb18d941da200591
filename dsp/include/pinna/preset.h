/* An equaliser put together step by step, for programs that read formats of their own.
 *
 * The steps run in order. Channel 0 is the left and channel 1 the right. A mix may make further
 * channels to work in, of which only what a later mix brings back is heard.
 */
#pragma once

#include <stdint.h>

#include <pinna/filter.h>

PINNA_BEGIN_DECLS

#define PINNA_PRESET_MAX_CHANNELS 32

struct pinna_preset;

/* `path` is the file that is being read, beside which the files that it names are looked for. With
 * NULL, it may name none. Left and right are selected at first. */
int pinna_preset_new(struct pinna_preset **preset, const char *path, int rate,
                     struct pinna_error *error);
void pinna_preset_free(struct pinna_preset *preset);

/* Chooses the channels for the next steps, with bit N for channel N. */
void pinna_preset_select(struct pinna_preset *preset, uint32_t channels);

/* A factor, which may be 0 or negative. */
int pinna_preset_add_gain(struct pinna_preset *preset, double gain, struct pinna_error *error);

/* The Audio EQ Cookbook's filters, and their like of the first order, which have no width. */
enum pinna_band_shape {
    PINNA_BAND_PEAK,
    PINNA_BAND_LOW_SHELF,
    PINNA_BAND_HIGH_SHELF,
    PINNA_BAND_LOW_PASS,
    PINNA_BAND_HIGH_PASS,
    PINNA_BAND_BAND_PASS,
    PINNA_BAND_NOTCH,
    PINNA_BAND_ALL_PASS,
    PINNA_BAND_FIRST_ORDER_LOW_SHELF,
    PINNA_BAND_FIRST_ORDER_HIGH_SHELF,
    PINNA_BAND_FIRST_ORDER_LOW_PASS,
    PINNA_BAND_FIRST_ORDER_HIGH_PASS,
    PINNA_BAND_FIRST_ORDER_ALL_PASS,
};

enum pinna_band_width {
    PINNA_WIDTH_Q,
    PINNA_WIDTH_OCTAVES,
    PINNA_WIDTH_SLOPE_DB, /* of a shelf, for each octave */
};

/* Only peaks and shelves use the gain. A shelf's frequency is its centre. */
int pinna_preset_add_band(struct pinna_preset *preset, enum pinna_band_shape shape,
                          double frequency_hz, double gain_db, enum pinna_band_width unit,
                          double width, struct pinna_error *error);

/* To the nearest frame. */
int pinna_preset_add_delay(struct pinna_preset *preset, double seconds, struct pinna_error *error);

/* One channel of an impulse response at any rate. */
int pinna_preset_add_response(struct pinna_preset *preset, const struct pinna_audio *response,
                              int channel, struct pinna_error *error);

/* Reads an audio file that the preset names, perhaps by a path of Windows. */
int pinna_preset_read_audio(struct pinna_preset *preset, struct pinna_audio *audio,
                            const char *name, struct pinna_error *error);

/* Makes `outputs` channels from the present ones, whichever are selected. Channel N becomes the sum
 * of each present channel M times gains[N * inputs + M]. */
int pinna_preset_add_mix(struct pinna_preset *preset, const double *gains, int outputs, int inputs,
                         struct pinna_error *error);

/* Tells the user of something that is not played, through pinna_filter_note(). */
void pinna_preset_note(struct pinna_preset *preset, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

int pinna_filter_from_preset(struct pinna_filter **filter, const struct pinna_preset *preset,
                             struct pinna_error *error);

PINNA_END_DECLS
