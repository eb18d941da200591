/* Reading the files that users name, and the text that they and their programs write. */
#pragma once

#include <pinna/base.h>

PINNA_BEGIN_DECLS

/* Opens a regular file of at most `max_bytes` for reading, and returns its descriptor. Anything
 * else, such as a FIFO or a device, is refused without being opened. Errors name the path. */
int pinna_file_open(const char *path, size_t max_bytes, struct pinna_error *error);

/* Turns UTF-8, UTF-16, UTF-32 or Windows-1252 bytes into UTF-8 with "\n" line ends and no
 * byte-order mark. The caller frees `*text`. */
int pinna_text_decode(char **text, const void *bytes, size_t size, struct pinna_error *error);

/* Reads and decodes a whole file. */
int pinna_text_read(char **text, const char *path, size_t max_bytes, struct pinna_error *error);

/* Whether `text` is well-formed UTF-8. */
bool pinna_text_is_utf8(const char *text);

/* Copies untrusted text for a log, a terminal or a label: control characters and broken UTF-8
 * become '?', and what does not fit is cut between characters. Returns `out`. */
char *pinna_text_printable(char *out, size_t size, const char *text);

/* Sound held in memory, one channel after another. */
struct pinna_audio {
    float *samples;
    size_t frames;
    int channels;
    int rate;
};

/* Allocates silence. */
int pinna_audio_init(struct pinna_audio *audio, int channels, size_t frames, int rate,
                     struct pinna_error *error);
void pinna_audio_clear(struct pinna_audio *audio);

static inline float *pinna_audio_channel(const struct pinna_audio *audio, int channel)
{
    return audio->samples + (size_t)channel * audio->frames;
}

/* Reads any format that libsndfile knows. Refuses a file that is empty, is longer than
 * `max_seconds`, or holds NaN or infinity. Returns -EMEDIUMTYPE if it is not audio at all. */
int pinna_audio_read(struct pinna_audio *audio, const char *path, double max_seconds,
                     struct pinna_error *error);

/* Changes the rate in place, keeping amplitude and timing. An impulse response keeps its gain if
 * it is then scaled by the old rate over the new. */
int pinna_audio_resample(struct pinna_audio *audio, int rate, struct pinna_error *error);

PINNA_END_DECLS
