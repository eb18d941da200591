/* What the parts of the ADM reader share. */
#pragma once

#include "protocol/adm/adm.h"
#include "protocol/memory.h"
#include "protocol/scene/schema.h"

/* What a file may hold and is not rendered. */
enum adm_omission {
    OMITS_EXTENT,
    OMITS_DIFFUSION,
    OMITS_LOUDSPEAKER_RULES,
    OMITS_OFFSET,
    OMITS_PROGRAMMES,
    OMITS_ALTERNATIVES,
    OMITS_OTHER_TYPES,
    OMITS_UNDEFINED,
    OMITS_OVERLAP,
    OMISSION_COUNT,
};

struct adm_place {
    bool is_cartesian;
    double values[3]; /* X, Y and Z; or azimuth, elevation and distance */
};

/* An audioBlockFormat. */
struct adm_block {
    double start, end;   /* seconds */
    double ramp_seconds; /* from the block before to this one's place and gain */
    struct adm_place place;
    double gain;
    bool is_head_locked;
    unsigned omissions; /* bits */
};

#define ADM_ID_SIZE 20

struct adm_reference {
    char id[ADM_ID_SIZE];
    bool is_alternative;
};

/* A programme, content, object or format. Its ID, in capitals, starts with its kind. */
struct adm_element {
    char id[ADM_ID_SIZE];
    struct adm_reference *references;
    struct adm_block *blocks;
    int reference_count, block_count;
    struct adm_block whole; /* an object's own time, gain and so on */
    bool is_visited;
};

struct adm_document {
    struct adm_element *elements;
    int count;
};

/* Clear the document whatever the result. */
int adm_document_parse(struct adm_document *document, const char *xml, size_t size,
                       struct pinna_error *error);
void adm_document_clear(struct adm_document *document);

/* What a source was last told. */
struct adm_state {
    double azimuth, elevation, distance, gain_db;
    bool is_placed, is_muted, is_head_locked;
};

struct adm_track {
    struct adm_block *blocks; /* in order, and timed from the start of the file */
    int count, next;
    struct adm_state state;
};

struct adm {
    struct adm_track tracks[SCENE_MAX_OBJECTS];
    unsigned omissions;
};

/* The place of a label such as "M+030", or of one of the common channels (ITU-R BS.2094). */
bool adm_place_of_label(struct adm_place *place, const char *label);
bool adm_place_of_common_channel(struct adm_place *place, const char *id);

/* Part of the way from one place to another, as azimuth, elevation and distance. */
struct adm_place adm_place_between(struct adm_place from, struct adm_place to, double share);

/* Grows an array whose count is about to rise by one, and returns it. */
static inline void *adm_grow(void *items, int count, size_t size)
{
    return count & (count - 1) ? items : must_realloc(items, (2 * (size_t)count + 1) * size);
}
