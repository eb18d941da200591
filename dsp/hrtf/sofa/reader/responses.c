/* libmysofa takes for granted that a file is whole and stored as the SOFA toolboxes store it. For
 * floats, big-endian or unshuffled data, and for some damage, it gives wrong samples and no error.
 */
#include "dsp/hrtf/sofa/reader/responses.h"

#include <mysofa.h>
#include <pthread.h>
#include <stdlib.h>
#include <zlib.h>

#include "dsp/hrtf/sofa/contents.h"

#define RANK 3
/* libmysofa refuses more of either. */
#define MAX_CHUNKS 64
#define MAX_CHUNK_VALUES (1 << 20)

struct chunks {
    hid_t dataset, space;
    hsize_t count, bytes_each;
};

static bool has_filter(hid_t storage, unsigned index, H5Z_filter_t filter)
{
    return H5Pget_filter2(storage, index, NULL, NULL, NULL, 0, NULL, NULL) == filter;
}

static bool is_stored_as_usual(struct chunks *chunks)
{
    hid_t storage = H5Dget_create_plist(chunks->dataset);
    hsize_t shape[H5S_MAX_RANK], chunk[RANK], needed = 1, values = 1;
    if (H5Tequal(H5Dget_type(chunks->dataset), H5T_IEEE_F64LE) <= 0 ||
        H5Sget_simple_extent_dims(chunks->space, shape, NULL) != RANK ||
        H5Pget_layout(storage) != H5D_CHUNKED || H5Pget_chunk(storage, RANK, chunk) != RANK ||
        H5Pget_nfilters(storage) != 2 || !has_filter(storage, 0, H5Z_FILTER_SHUFFLE) ||
        !has_filter(storage, 1, H5Z_FILTER_DEFLATE) ||
        H5Dget_num_chunks(chunks->dataset, chunks->space, &chunks->count) < 0)
        return false;
    for (int axis = 0; axis < RANK; axis++) {
        needed *= chunk[axis] ? (shape[axis] + chunk[axis] - 1) / chunk[axis] : 0;
        values *= chunk[axis];
    }
    chunks->bytes_each = values * sizeof(double);
    return chunks->count == needed && needed <= MAX_CHUNKS && values > 0 &&
           values < MAX_CHUNK_VALUES;
}

/* Fails for a chunk that was stored without one of the filters. */
static bool read_packed(hid_t dataset, const hsize_t *offset, Bytef *packed, size_t size)
{
    uint32_t skipped_filters = 0;
#if H5_VERSION_GE(2, 0, 0)
    herr_t result = H5Dread_chunk2(dataset, H5P_DEFAULT, offset, &skipped_filters, packed, &size);
#else
    herr_t result = H5Dread_chunk(dataset, H5P_DEFAULT, offset, &skipped_filters, packed);
#endif
    return result >= 0 && !skipped_filters;
}

static bool is_chunk_intact(const struct chunks *chunks, hsize_t index, Bytef *unpacked)
{
    hsize_t offset[RANK], size;
    if (H5Dget_chunk_info(chunks->dataset, chunks->space, index, offset, NULL, NULL, &size) < 0)
        return false;
    Bytef *packed = malloc(size);
    uLongf length = chunks->bytes_each;
    bool is_intact = packed && read_packed(chunks->dataset, offset, packed, size) &&
                     uncompress(unpacked, &length, packed, size) == Z_OK &&
                     length == chunks->bytes_each;
    free(packed);
    return is_intact;
}

static bool do_checksums_hold(const struct chunks *chunks)
{
    Bytef *unpacked = malloc(chunks->bytes_each);
    bool hold = unpacked;
    for (hsize_t i = 0; i < chunks->count && hold; i++)
        hold = is_chunk_intact(chunks, i, unpacked);
    free(unpacked);
    return hold;
}

static void *load(void *path)
{
    int code = MYSOFA_OK;
    struct MYSOFA_HRTF *hrtf = mysofa_load(path, &code);
    return code == MYSOFA_OK ? hrtf : NULL;
}

float *responses_from_libmysofa(hid_t file, const char *path, uint64_t count)
{
    struct chunks chunks = {H5Dopen2(file, sofa_variable_name(SOFA_RESPONSES), H5P_DEFAULT)};
    chunks.space = H5Dget_space(chunks.dataset);
    pthread_t thread;
    if (!is_stored_as_usual(&chunks) || pthread_create(&thread, NULL, load, (void *)path) != 0)
        return NULL;
    bool is_intact = do_checksums_hold(&chunks);
    void *loaded = NULL;
    pthread_join(thread, &loaded);
    const struct MYSOFA_HRTF *hrtf = loaded;
    return is_intact && hrtf && hrtf->DataIR.elements == count ? hrtf->DataIR.values : NULL;
}
