/* One device, which is any sink that is not Pinna's: what it is, and its own volume. */
#pragma once

#include <cJSON.h>

#include "daemon/graph/agenda.h"
#include "daemon/graph/server/cards.h"
#include "daemon/graph/server/registry.h"

#define DEVICE_PLACE_SIZE 768

enum device_kind {
    DEVICE_UNKNOWN, /* and taken for headphones */
    DEVICE_HEADPHONES,
    DEVICE_LOUDSPEAKERS,
};

/* `node` may be NULL. */
bool node_is_device(const struct node *node);

/* The newest of that name. A Bluetooth device is also found under another profile's name. */
struct node *device_find(const struct registry *registry, const char *name);

/* NULL if it has none. */
struct card *device_card(const struct node *device);
const struct jack *device_jack(const struct node *device);

/* Its jack's name, or "". */
const char *device_port(const struct node *device);
/* Its name, followed by a colon and its jack's if it has one. */
char *device_place(char place[DEVICE_PLACE_SIZE], const struct node *device);
/* What people know it as. */
const char *device_title(const struct node *device);

/* Whether all that is needed of it has arrived, or has had its time. */
bool device_is_described(const struct node *device, struct agenda *agenda);
/* False if nothing is plugged into it, as with an idle HDMI socket. */
bool device_is_available(const struct node *device);
/* Whether it is a program's sink that hands the sound on, such as an equaliser. */
bool device_is_virtual(const struct node *device);
bool device_has_headphone_jack(const struct node *device);

/* `overruled` is the scene's output.device_kind. */
enum device_kind device_kind(const struct node *device, const cJSON *overruled);

/* The volume that a mixer shows for it. */
const struct fader *device_fader(const struct node *device);
void device_set_fader(const struct node *device, const struct fader *fader);
