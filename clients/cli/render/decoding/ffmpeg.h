/* The ffmpeg program as a decoder, where it is installed. */
#pragma once

#include <sndfile.h>
#include <stdint.h>
#include <sys/types.h>

#include <pinna/base.h>

/* It starts as zeros. */
struct ffmpeg {
    bool has_started;
    pid_t child; /* 0 once it has ended */
    int output;  /* raw samples */
    int log;
};

/* Describes the output, with WAV's mask of its channels or 0. Returns -ENOENT without ffmpeg. */
int ffmpeg_start(struct ffmpeg *ffmpeg, const char *path, SF_INFO *info, uint32_t *mask);

enum ffmpeg_end { FFMPEG_CLEAN, FFMPEG_MENDED, FFMPEG_FAILED };

/* How it went, once the output has ended. Clean if it never ran, and when asked again. */
enum ffmpeg_end ffmpeg_finish(struct ffmpeg *ffmpeg);

void ffmpeg_stop(struct ffmpeg *ffmpeg);
