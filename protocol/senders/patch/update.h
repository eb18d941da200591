/* The scene patch that one packet builds, message by message. */
#pragma once

#include <cJSON.h>
#include <pinna/geometry.h>

#include "protocol/osc/pattern.h"

/* How many names one packet's patterns may be compared with. */
#define UPDATE_MAX_COMPARISONS 20000

struct update {
    const cJSON *scene;
    const cJSON *pending; /* what earlier packets have yet to apply; may be NULL */
    cJSON *patch;
    bool is_urgent; /* it changes the sinks, so it may be refused and cannot join a batch */
    int comparisons;

    /* Where answers to queries go. While it is NULL, queries are only checked. */
    void (*answer)(void *data, const struct osc_message *answer, int port);
    void *data;
};

/* Whether a part of an address, which may be a pattern, names `name`. False once the packet has
 * used up its comparisons. */
bool update_matches(struct update *update, const char *part, const char *name);

/* Calls `visit` for each source that `part` names, those added by this packet included. Returns the
 * sum of the results, or the first negative one. */
typedef int update_source_visitor(void *data, const char *id, struct pinna_error *error);
int update_each_source(struct update *update, const char *part, update_source_visitor *visit,
                       void *data, struct pinna_error *error);

bool update_has_source(const struct update *update, const char *id);
/* A source's newest value of a key, or NULL if it has the default. */
const cJSON *update_source_value(const struct update *update, const char *id, const char *name);
struct pinna_vec update_source_position(const struct update *update, const char *id);
struct pinna_polar update_source_polar(const struct update *update, const char *id);

/* The patch's object for a source, made if need be. */
cJSON *update_source(struct update *update, const char *id);
void update_add_source(struct update *update, const char *id);
void update_remove_source(struct update *update, const char *id);

/* Like json_set(), but one form of a place takes over from the other. */
void update_set(cJSON *section, const char *name, cJSON *value);
void update_set_vec(cJSON *section, const char *name, struct pinna_vec vec);
struct pinna_vec update_read_vec(const cJSON *section, const char *name);

/* Makes `earlier` do what it and then `later` would. */
void update_merge(cJSON *earlier, const cJSON *later);
