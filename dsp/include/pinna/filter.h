/* Equalisers: the text of Equalizer APO, AutoEq, Room EQ Wizard or Peace, or an impulse response as
 * audio that is mono, stereo or true stereo. pinna/preset.h makes one from steps. */
#pragma once

#include <pinna/file.h>

PINNA_BEGIN_DECLS

/* A preset that boosts any frequency by more is refused, as is a response that so boosts noise. */
#define PINNA_FILTER_MAX_BOOST_DB 30

/* An equaliser at one sample rate. It never changes, so threads may share it. */
struct pinna_filter;

/* Tells text from audio by the file's contents. Errors name the path, and a text's line. */
int pinna_filter_load(struct pinna_filter **filter, const char *path, int rate,
                      struct pinna_error *error);
/* The same from memory: UTF-8 as pinna_text_decode() gives it, which can include no file, or a
 * response at any rate. */
int pinna_filter_parse(struct pinna_filter **filter, const char *text, int rate,
                       struct pinna_error *error);
int pinna_filter_from_response(struct pinna_filter **filter, const struct pinna_audio *response,
                               int rate, struct pinna_error *error);

/* Both accept NULL. */
struct pinna_filter *pinna_filter_ref(struct pinna_filter *filter);
void pinna_filter_unref(struct pinna_filter *filter);

/* Each line for the user about what the file holds and is not played; then NULL. */
const char *pinna_filter_note(const struct pinna_filter *filter, int index);

/* The path of each further file that went into it; then NULL. */
const char *pinna_filter_included_file(const struct pinna_filter *filter, int index);

/* Whether left and right have a filter each. */
bool pinna_filter_is_stereo(const struct pinna_filter *filter);

/* The gain at one frequency, for channel 0 (left) or 1 (right), of a sound that is in both. */
double pinna_filter_gain_db(const struct pinna_filter *filter, int channel, double frequency_hz);

/* How long the filter rings after its input ends. */
size_t pinna_filter_tail_frames(const struct pinna_filter *filter);

/* A filter at work on one signal. Even channels get the left filter, odd ones the right. Only the
 * first two are mixed with each other. It holds a reference to the filter. */
struct pinna_filter_state;

int pinna_filter_state_new(struct pinna_filter_state **state, struct pinna_filter *filter,
                           int channels, struct pinna_error *error);
void pinna_filter_state_free(struct pinna_filter_state *state);

/* Filters any number of finite frames in place, with no latency. Safe on the audio thread. */
void pinna_filter_process(struct pinna_filter_state *state, float *const *channels, int frames);

PINNA_END_DECLS
