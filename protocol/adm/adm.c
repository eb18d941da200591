/* Follows a programme down to its tracks, and gives each its blocks. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "protocol/adm/model.h"
#include "protocol/bytes.h"
#include "protocol/numbers.h"

/* An entry of chna: the track from 1, its UID, its format, its pack and a spare byte. */
#define CHNA_HEADER_BYTES 4
#define ENTRY_BYTES 40
#define UID_AT 2
#define UID_LENGTH 12
#define FORMAT_AT 14
#define FORMAT_LENGTH 14
#define MAX_ENTRIES 4096

#define MAX_OBJECT_NESTING 16
#define MAX_BLOCKS 4000000
#define OVERLAP_SECONDS 0.001

static const char *const notes[OMISSION_COUNT] = {
    [OMITS_EXTENT] = "objects are points: their width, height and depth are not rendered",
    [OMITS_DIFFUSION] = "diffuse and objectDivergence are not rendered",
    [OMITS_LOUDSPEAKER_RULES] = "channelLock, zoneExclusion and screenRef are not rendered",
    [OMITS_OFFSET] = "positionOffset is not rendered",
    [OMITS_PROGRAMMES] = "only the first of its programmes is rendered",
    [OMITS_ALTERNATIVES] = "of objects that are alternatives, only the default is rendered",
    [OMITS_OTHER_TYPES] = "tracks of the types HOA, Matrix and Binaural are not rendered",
    [OMITS_UNDEFINED] = "tracks or objects that the file does not define are not rendered",
    [OMITS_OVERLAP] = "a track that is in two places at once is rendered in only one",
};

struct builder {
    struct adm *adm;
    struct adm_document document;
    const uint8_t *entries;
    int entry_count, block_count;
};

static bool is_kind(const char *id, const char *prefix)
{
    return !strncmp(id, prefix, strlen(prefix));
}

static struct adm_element *find(const struct builder *builder, const char *id)
{
    for (int i = 0; i < builder->document.count; i++)
        if (!strcasecmp(builder->document.elements[i].id, id))
            return &builder->document.elements[i];
    return NULL;
}

static const char *reference_to(const struct adm_element *element, const char *prefix)
{
    for (int i = 0; element && i < element->reference_count; i++)
        if (is_kind(element->references[i].id, prefix))
            return element->references[i].id;
    return NULL;
}

/* A track's format leads through a stream's to a channel's. Where they are left out, as the common
 * ones are, all three have the same digits. */
static void find_channel(char id[ADM_ID_SIZE], const struct builder *builder, const uint8_t *entry)
{
    char format[FORMAT_LENGTH + 1] = "";
    memcpy(format, entry + FORMAT_AT, FORMAT_LENGTH);
    const char *stream = reference_to(find(builder, format), "AS_");
    const char *channel = stream ? reference_to(find(builder, stream), "AC_") : NULL;
    snprintf(id, ADM_ID_SIZE, "AC_%.8s", (channel ? channel : format) + strlen("AC_"));
}

static void add_block(struct builder *builder, struct adm_track *track, struct adm_block block,
                      const struct adm_block *object)
{
    block.start += object->start;
    block.end = fmin(block.end + object->start, object->end);
    block.gain *= object->gain;
    block.is_head_locked |= object->is_head_locked;
    builder->adm->omissions |= block.omissions | object->omissions;
    if (++builder->block_count > MAX_BLOCKS || block.start >= object->end)
        return;
    track->blocks = adm_grow(track->blocks, track->count, sizeof block);
    track->blocks[track->count++] = block;
}

static void add_entry(struct builder *builder, const uint8_t *entry, const struct adm_block *object)
{
    uint64_t number = bytes_little_endian(entry, 2);
    if (number < 1 || number > SCENE_MAX_OBJECTS)
        return;
    struct adm_track *track = &builder->adm->tracks[number - 1];
    char id[ADM_ID_SIZE];
    find_channel(id, builder, entry);
    const struct adm_element *channel = find(builder, id);
    struct adm_block common = {.end = INFINITY, .gain = 1};
    bool is_bed = is_kind(id, "AC_0001");
    if (!is_bed && !is_kind(id, "AC_0003"))
        builder->adm->omissions |= 1U << OMITS_OTHER_TYPES;
    else if (channel && channel->block_count > 0)
        for (int i = 0; i < channel->block_count && builder->block_count <= MAX_BLOCKS; i++)
            add_block(builder, track, channel->blocks[i], object);
    else if (adm_place_of_common_channel(&common.place, id))
        add_block(builder, track, common, object);
    else
        builder->adm->omissions |= 1U << OMITS_UNDEFINED;
}

static void add_track(struct builder *builder, const char *uid, const struct adm_block *object)
{
    /* This one stands for silence. */
    if (!strcmp(uid, "ATU_00000000"))
        return;
    for (int i = 0; i < builder->entry_count; i++) {
        const uint8_t *entry = builder->entries + i * ENTRY_BYTES;
        if (!strncasecmp((const char *)entry + UID_AT, uid, UID_LENGTH)) {
            add_entry(builder, entry, object);
            return;
        }
    }
    builder->adm->omissions |= 1U << OMITS_UNDEFINED;
}

/* Gain and the lock to the head pass down to nested objects. Their times are their own. */
static void visit(struct builder *builder, struct adm_element *element,
                  const struct adm_block *outer, int depth)
{
    if (!element || depth > MAX_OBJECT_NESTING)
        builder->adm->omissions |= 1U << OMITS_UNDEFINED;
    if (!element || depth > MAX_OBJECT_NESTING || element->is_visited)
        return;
    element->is_visited = true;
    struct adm_block whole = element->whole;
    whole.gain *= outer->gain;
    whole.is_head_locked |= outer->is_head_locked;
    whole.omissions |= outer->omissions;
    for (int i = 0; i < element->reference_count; i++) {
        const char *id = element->references[i].id;
        if (is_kind(id, "ACO_") || is_kind(id, "AO_"))
            visit(builder, find(builder, id), &whole, depth + 1);
        else if (is_kind(id, "ATU_"))
            add_track(builder, id, &whole);
    }
}

static void pass_over_alternatives(struct builder *builder, const struct adm_element *element)
{
    for (int i = 0; i < element->reference_count; i++) {
        const struct adm_reference *reference = &element->references[i];
        struct adm_element *other = reference->is_alternative ? find(builder, reference->id) : NULL;
        if (other && other != element) {
            other->is_visited = true;
            builder->adm->omissions |= 1U << OMITS_ALTERNATIVES;
        }
    }
}

/* As ITU-R BS.2127 chooses: the programme with the lowest ID, else all objects, else all tracks. */
static void add_programme(struct builder *builder)
{
    const struct adm_block always = {.end = INFINITY, .gain = 1};
    struct adm_element *elements = builder->document.elements, *programme = NULL;
    bool has_objects = false;
    for (int i = 0; i < builder->document.count; i++) {
        pass_over_alternatives(builder, &elements[i]);
        has_objects |= is_kind(elements[i].id, "AO_");
        if (!is_kind(elements[i].id, "APR_"))
            continue;
        builder->adm->omissions |= programme ? 1U << OMITS_PROGRAMMES : 0;
        if (!programme || strcmp(elements[i].id, programme->id) < 0)
            programme = &elements[i];
    }
    if (programme && has_objects)
        visit(builder, programme, &always, 0);
    for (int i = 0; i < builder->document.count && !programme; i++)
        if (is_kind(elements[i].id, "AO_"))
            visit(builder, &elements[i], &always, 0);
    for (int i = 0; i < builder->entry_count && !has_objects; i++)
        add_entry(builder, builder->entries + i * ENTRY_BYTES, &always);
}

static int earliest_first(const void *a, const void *b)
{
    const struct adm_block *first = a, *second = b;
    if (first->start != second->start)
        return first->start < second->start ? -1 : 1;
    return (first->end > second->end) - (first->end < second->end);
}

static void put_in_order(struct adm *adm, struct adm_track *track)
{
    if (track->count > 1)
        qsort(track->blocks, (size_t)track->count, sizeof *track->blocks, earliest_first);
    for (int i = 1; i < track->count; i++)
        if (track->blocks[i].start + OVERLAP_SECONDS < track->blocks[i - 1].end)
            adm->omissions |= 1U << OMITS_OVERLAP;
}

int adm_parse(struct adm **adm, const uint8_t *chna, size_t chna_size, const char *axml,
              size_t axml_size, struct pinna_error *error)
{
    *adm = NULL;
    if (chna_size < CHNA_HEADER_BYTES + ENTRY_BYTES)
        return 0;
    size_t entries = (chna_size - CHNA_HEADER_BYTES) / ENTRY_BYTES;
    if (entries > MAX_ENTRIES)
        return pinna_fail(error, -E2BIG, "chna has more entries than the limit of %d", MAX_ENTRIES);
    struct builder builder = {must_calloc(1, sizeof **adm), .entries = chna + CHNA_HEADER_BYTES,
                              .entry_count = (int)entries};
    int result = adm_document_parse(&builder.document, axml, axml_size, error);
    if (result == 0)
        add_programme(&builder);
    adm_document_clear(&builder.document);
    if (builder.block_count > MAX_BLOCKS)
        result = pinna_fail(error, -E2BIG, "has more blocks than the limit of %d", MAX_BLOCKS);
    if (result < 0) {
        adm_free(builder.adm);
        return result;
    }
    for (int i = 0; i < SCENE_MAX_OBJECTS; i++)
        put_in_order(builder.adm, &builder.adm->tracks[i]);
    *adm = builder.adm;
    return 0;
}

void adm_free(struct adm *adm)
{
    for (int i = 0; adm && i < SCENE_MAX_OBJECTS; i++)
        free(adm->tracks[i].blocks);
    free(adm);
}

const char *adm_note(const struct adm *adm, int index)
{
    for (int omission = 0; omission < OMISSION_COUNT; omission++)
        if (adm->omissions >> omission & 1 && index-- == 0)
            return notes[omission];
    return NULL;
}
