/* What our nodes are called. */
#pragma once

#include <stdio.h>
#include <string.h>

#include "protocol/scene/schema.h"

#define INPUT_PREFIX "pinna."
#define INPUT_NAME_SIZE (sizeof INPUT_PREFIX + SCENE_MAX_ID_LENGTH)

/* Of a sink that has been replaced and still has streams. No ID has this in it. */
#define REPLACED_SUFFIX "~"

/* These lack the prefix, so that they cannot collide with a source. */
#define OUTPUT_NAME "pinna-output"
#define TICKER_NAME "pinna-ticker"
#define WAKER_NAME "pinna-waker"
#define QUANTUM_NAME "pinna-quantum"
#define LOBBY_NAME "pinna-lobby"
#define GROUP_NAME "pinna"

/* A media class that mixers and the session manager pass over. */
#define HIDDEN_CLASS "Pinna/Helper"

/* For mixers, from the desktop's own icon theme. */
#define ICON_NAME "audio-headphones"

static inline char *name_of_source(char name[INPUT_NAME_SIZE], const char *id)
{
    snprintf(name, INPUT_NAME_SIZE, INPUT_PREFIX "%s", id);
    return name;
}

/* The source ID within a node's name, or NULL if it is not one of our inputs. */
static inline const char *source_of_name(const char *name)
{
    size_t length = strlen(INPUT_PREFIX);
    return strncmp(name, INPUT_PREFIX, length) == 0 ? name + length : NULL;
}
