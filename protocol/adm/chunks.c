/* Finds the ADM in a file (ITU-R BS.2088). */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include <pinna/file.h>

#include "protocol/adm/adm.h"
#include "protocol/bytes.h"
#include "protocol/memory.h"

#define MAX_CHUNK_BYTES ((uint64_t)256 << 20)
#define MAX_CHUNKS 1024
/* The size is in the chunk ds64. */
#define LONG_SIZE 0xffffffffU

struct chunk {
    uint64_t at, size; /* `at` is 0 for one that is missing */
};

struct layout {
    struct chunk chna, axml;
    bool has_other_xml;
};

static struct layout find_chunks(int fd, uint64_t file_size)
{
    struct layout layout = {0};
    uint8_t bytes[24];
    if (pread(fd, bytes, 12, 0) != 12 || memcmp(bytes + 8, "WAVE", 4) != 0)
        return layout;
    uint64_t at = 12, data_size = LONG_SIZE;
    for (int i = 0; i < MAX_CHUNKS && pread(fd, bytes, sizeof bytes, (off_t)at) >= 8; i++) {
        struct chunk chunk = {at + 8, bytes_little_endian(bytes + 4, 4)};
        if (!memcmp(bytes, "ds64", 4))
            data_size = bytes_little_endian(bytes + 16, 8);
        else if (!memcmp(bytes, "data", 4) && chunk.size == LONG_SIZE)
            chunk.size = data_size;
        else if (!memcmp(bytes, "chna", 4))
            layout.chna = chunk;
        else if (!memcmp(bytes, "axml", 4))
            layout.axml = chunk;
        layout.has_other_xml |= !memcmp(bytes, "bxml", 4) || !memcmp(bytes, "sxml", 4);
        if (chunk.size > file_size)
            break;
        at = chunk.at + chunk.size + chunk.size % 2;
    }
    return layout;
}

static int read_chunk(void **bytes, int fd, struct chunk chunk, struct pinna_error *error)
{
    if (chunk.size > MAX_CHUNK_BYTES)
        return pinna_fail(error, -EFBIG, "is larger than the limit of %d MiB",
                          (int)(MAX_CHUNK_BYTES >> 20));
    *bytes = must_malloc(chunk.size + 1);
    if (pread(fd, *bytes, chunk.size, (off_t)chunk.at) != (ssize_t)chunk.size)
        return pinna_fail(error, -EINVAL, "is cut short");
    return 0;
}

int adm_read(struct adm **adm, const char *path, struct pinna_error *error)
{
    *adm = NULL;
    struct stat status;
    int fd = strcmp(path, "-") ? pinna_file_open(path, SIZE_MAX, NULL) : -1;
    if (fd < 0)
        return 0;
    struct layout layout = find_chunks(fd, fstat(fd, &status) == 0 ? (uint64_t)status.st_size : 0);
    void *chna = NULL, *axml = NULL;
    int result = 0;
    if (layout.chna.at && layout.has_other_xml && !layout.axml.at)
        result = pinna_fail(error, -ENOTSUP, "is compressed or serial, and only axml is read");
    else if (layout.chna.at && (result = read_chunk(&chna, fd, layout.chna, error)) == 0 &&
             (result = read_chunk(&axml, fd, layout.axml, error)) == 0)
        result = adm_parse(adm, chna, layout.chna.size, axml, layout.axml.size, error);
    free(chna);
    free(axml);
    close(fd);
    return result < 0 ? pinna_fail_within(error, result, "%s: its ADM", path) : 0;
}
