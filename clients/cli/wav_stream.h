/* A float WAV on a descriptor that may be a pipe, to which libsndfile writes none. */
#pragma once

#include <pinna/base.h>

struct wav_stream;

/* Takes over the descriptor. A terminal is refused. */
int wav_stream_open(struct wav_stream **stream, int fd, int channels, int rate,
                    struct pinna_error *error);
/* The samples are interleaved, and are overwritten. */
int wav_stream_write(struct wav_stream *stream, float *samples, size_t count,
                     struct pinna_error *error);
/* Puts the length in the header, if that can still be reached. */
int wav_stream_finish(struct wav_stream *stream, struct pinna_error *error);
void wav_stream_free(struct wav_stream *stream);
