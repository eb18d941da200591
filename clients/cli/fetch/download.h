/* The only way by which Pinna reaches the network. */
#pragma once

#include <pinna/base.h>

struct download {
    char *bytes; /* with a zero after them; the caller frees them whatever the result */
    size_t size;
};

/* The address in an environment variable, or else the usual one, without a slash at its end. The
 * caller frees it. */
char *download_base(const char *variable, const char *usual);

/* Fetches over HTTPS, or from this machine also over HTTP, and shows its progress under `title`.
 * Errors name the address. */
int download(struct download *result, const char *url, const char *title, size_t max_bytes,
             struct pinna_error *error);
