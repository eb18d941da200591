/* The state file: locked against a second daemon, read at the start, and replaced whole. */
#pragma once

#include <cJSON.h>
#include <pipewire/loop.h>

#include <pinna/base.h>

struct store;

/* `*scene` is NULL if there is no file yet, or if it was damaged and has been moved aside. A file
 * that cannot be read, or is from a newer version, is left alone and is an error. */
int store_open(struct store **store, cJSON **scene, struct pw_loop *loop, const char *path,
               struct pinna_error *error);
void store_close(struct store *store);

/* The folder that holds the file. */
const char *store_folder(const struct store *store);

typedef void store_done(void *data, int result, const struct pinna_error *error);

/* Takes over a scene and writes it in the background, after any earlier ones, unless the file
 * already holds it. It fails rather than replace a file from a newer version. */
void store_write(struct store *store, cJSON *scene, store_done *done, void *data);

/* Adds "state_file" to the status, and any "problems". */
void store_describe(const struct store *store, cJSON *status);
