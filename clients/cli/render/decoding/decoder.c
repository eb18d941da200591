#include "clients/cli/render/decoding/decoder.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include <pinna/file.h>

#include "protocol/memory.h"

#define FLAC_COMMENTS 4
#define FLAC_LAST_BLOCK 0x80

static sf_count_t bw64_length(void *data)
{
    struct stat status;
    return fstat(((struct decoder *)data)->fd, &status) == 0 ? status.st_size : 0;
}

static sf_count_t bw64_tell(void *data)
{
    return ((struct decoder *)data)->position;
}

static sf_count_t bw64_seek(sf_count_t offset, int whence, void *data)
{
    sf_count_t from = whence == SEEK_CUR   ? bw64_tell(data)
                      : whence == SEEK_END ? bw64_length(data)
                                           : 0;
    if (offset < -from || offset > SF_COUNT_MAX - from)
        return -1;
    return ((struct decoder *)data)->position = from + offset;
}

/* BW64 (ITU-R BS.2088) is RF64 under another name. */
static sf_count_t bw64_read(void *bytes, sf_count_t size, void *data)
{
    struct decoder *decoder = data;
    ssize_t count = pread(decoder->fd, bytes, (size_t)size, decoder->position);
    if (count < 0)
        return 0;
    for (sf_count_t i = decoder->position; i < 2 && i < decoder->position + count; i++)
        ((char *)bytes)[i - decoder->position] = "RF"[i];
    decoder->position += count;
    return count;
}

static uint32_t mask_in_comments(const unsigned char *block, size_t size)
{
    static const char key[] = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK=";
    for (size_t at = 4; at + strlen(key) < size; at++) {
        if (strncasecmp((const char *)block + at, key, strlen(key)) != 0)
            continue;
        /* Each comment follows its length. */
        char value[32] = "";
        size_t length = block[at - 4] - strlen(key), left = size - at - strlen(key);
        if (length < sizeof value && length <= left)
            snprintf(value, sizeof value, "%.*s", (int)length, block + at + strlen(key));
        return (uint32_t)strtoul(value, NULL, 16);
    }
    return 0;
}

/* RFC 9639, sections 8.1 and 8.6.2. */
static uint32_t mask_of_flac(int fd)
{
    unsigned char header[4] = {0};
    for (off_t at = 4; !(header[0] & FLAC_LAST_BLOCK) && pread(fd, header, 4, at) == 4;) {
        size_t size = (size_t)header[1] << 16 | (size_t)header[2] << 8 | header[3];
        at += 4;
        if ((header[0] & ~FLAC_LAST_BLOCK) == FLAC_COMMENTS) {
            unsigned char *block = must_malloc(size + 1);
            uint32_t mask =
                pread(fd, block, size, at) == (ssize_t)size ? mask_in_comments(block, size) : 0;
            free(block);
            return mask;
        }
        at += (off_t)size;
    }
    return 0;
}

static int open_through_ffmpeg(struct decoder *decoder, const char *path, struct pinna_error *error)
{
    int result = ffmpeg_start(&decoder->ffmpeg, path, &decoder->info, &decoder->mask);
    if (result == 0)
        decoder->file = sf_open_fd(decoder->ffmpeg.output, SFM_READ, &decoder->info, SF_FALSE);
    if (decoder->file)
        return 0;
    struct pinna_error cause = *error;
    return pinna_fail(error, -EINVAL, "%s %s", cause.message,
                      result == -ENOENT ? "Formats such as M4A and AC-3 need ffmpeg, which is not "
                                          "installed."
                                        : "Nor does ffmpeg find sound in it.");
}

int decoder_open(struct decoder *decoder, const char *path, struct pinna_error *error)
{
    static SF_VIRTUAL_IO as_rf64 = {bw64_length, bw64_seek, bw64_read, NULL, bw64_tell};
    *decoder =
        (struct decoder){.fd = strcmp(path, "-") ? pinna_file_open(path, SIZE_MAX, NULL) : -1};
    char magic[4] = "";
    if (decoder->fd >= 0 && pread(decoder->fd, magic, sizeof magic, 0) < 0)
        return pinna_fail(error, -EIO, "%s", strerror(errno));

    decoder->file = memcmp(magic, "BW64", 4)
                        ? sf_open(path, SFM_READ, &decoder->info)
                        : sf_open_virtual(&as_rf64, SFM_READ, &decoder->info, decoder);
    if (decoder->file) {
        decoder->mask = memcmp(magic, "fLaC", 4) ? 0 : mask_of_flac(decoder->fd);
        return 0;
    }
    struct pinna_error cause;
    pinna_fail(&cause, 0, "cannot be read as audio: %s", sf_strerror(NULL));
    /* What libsndfile took from a pipe is gone. */
    int result = decoder->fd >= 0 ? open_through_ffmpeg(decoder, path, &cause) : -EINVAL;
    return result < 0 ? pinna_fail(error, result, "%s", cause.message) : 0;
}

void decoder_close(struct decoder *decoder)
{
    if (decoder->file)
        sf_close(decoder->file);
    if (decoder->fd >= 0)
        close(decoder->fd);
    ffmpeg_stop(&decoder->ffmpeg);
}
