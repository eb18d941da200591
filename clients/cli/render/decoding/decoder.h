/* Opens an audio file for libsndfile, also where that needs help: BW64, the channel mask of FLAC,
 * and the formats that only ffmpeg reads. */
#pragma once

#include <sndfile.h>
#include <stdint.h>

#include "clients/cli/render/decoding/ffmpeg.h"

struct decoder {
    SNDFILE *file;
    SF_INFO info;
    uint32_t mask; /* WAV's channel mask where libsndfile does not give it; else 0 */
    int fd;        /* of a regular file, or -1 */
    sf_count_t position;
    struct ffmpeg ffmpeg;
};

/* The decoder must not move afterwards. Close it whatever the result. */
int decoder_open(struct decoder *decoder, const char *path, struct pinna_error *error);
void decoder_close(struct decoder *decoder);
