#include "clients/cli/wav_stream.h"

#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "protocol/memory.h"

#define FLOAT_TAG 3
/* What ffmpeg writes for a length that is not known yet. */
#define UNKNOWN_BYTES UINT32_MAX

/* Its numbers are little-endian. */
struct header {
    char riff[4];
    uint32_t riff_bytes;
    char wave_and_format[8];
    uint32_t format_bytes;
    uint16_t tag, channels;
    uint32_t rate, bytes_per_second;
    uint16_t frame_bytes, bits;
    char data[4];
    uint32_t data_bytes;
};

struct wav_stream {
    FILE *file;
    struct header header;
    off_t header_offset; /* -1 if it cannot be written again */
    uint64_t data_bytes;
};

static int fail(struct pinna_error *error)
{
    return pinna_fail(error, -EIO, "cannot write standard output: %s", strerror(errno));
}

int wav_stream_open(struct wav_stream **stream, int fd, int channels, int rate,
                    struct pinna_error *error)
{
    if (isatty(fd))
        return pinna_fail(error, -EINVAL,
                          "standard output is a terminal; send it to a file or a pipe");
    FILE *file = fdopen(fd, "w");
    if (!file)
        return fail(error);
    struct wav_stream *made = *stream = must_calloc(1, sizeof *made);
    made->file = file;
    made->header_offset = fcntl(fd, F_GETFL) & O_APPEND ? -1 : lseek(fd, 0, SEEK_CUR);
    made->header = (struct header){
        .riff = {'R', 'I', 'F', 'F'},
        .riff_bytes = UNKNOWN_BYTES,
        .wave_and_format = {'W', 'A', 'V', 'E', 'f', 'm', 't', ' '},
        .format_bytes = htole32(16),
        .tag = htole16(FLOAT_TAG),
        .channels = htole16(channels),
        .rate = htole32(rate),
        .bytes_per_second = htole32(rate * channels * sizeof(float)),
        .frame_bytes = htole16(channels * sizeof(float)),
        .bits = htole16(32),
        .data = {'d', 'a', 't', 'a'},
        .data_bytes = UNKNOWN_BYTES,
    };
    return fwrite(&made->header, sizeof made->header, 1, file) == 1 ? 0 : fail(error);
}

int wav_stream_write(struct wav_stream *stream, float *samples, size_t count,
                     struct pinna_error *error)
{
    for (size_t i = 0; i < count; i++) {
        uint32_t bits;
        memcpy(&bits, &samples[i], sizeof bits);
        bits = htole32(bits);
        memcpy(&samples[i], &bits, sizeof bits);
    }
    stream->data_bytes += count * sizeof *samples;
    return fwrite(samples, sizeof *samples, count, stream->file) == count ? 0 : fail(error);
}

int wav_stream_finish(struct wav_stream *stream, struct pinna_error *error)
{
    struct header *header = &stream->header;
    uint64_t riff_bytes = stream->data_bytes + sizeof *header - 8;
    if (fflush(stream->file) != 0)
        return fail(error);
    if (stream->header_offset < 0 || riff_bytes >= UNKNOWN_BYTES)
        return 0;
    header->riff_bytes = htole32((uint32_t)riff_bytes);
    header->data_bytes = htole32((uint32_t)stream->data_bytes);
    return pwrite(fileno(stream->file), header, sizeof *header, stream->header_offset) < 0
               ? fail(error)
               : 0;
}

void wav_stream_free(struct wav_stream *stream)
{
    if (stream)
        fclose(stream->file);
    free(stream);
}
