/* Limits and errors, shared by all of libpinna. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
#define PINNA_BEGIN_DECLS extern "C" {
#define PINNA_END_DECLS }
#else
#define PINNA_BEGIN_DECLS
#define PINNA_END_DECLS
#endif

PINNA_BEGIN_DECLS

#define PINNA_MIN_RATE 8000
#define PINNA_MAX_RATE 192000
#define PINNA_MAX_BLOCK_FRAMES 8192
#define PINNA_MAX_CHANNELS 1024
#define PINNA_MAX_RESPONSE_SECONDS 20

/* Why a call failed, as one line of UTF-8 for a person. It never quotes a file's contents. */
struct pinna_error {
    char message[512];
};

const char *pinna_version(void);

/* Writes the message, unless `error` is NULL, and returns `code`. */
int pinna_fail(struct pinna_error *error, int code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Puts "CONTEXT: " before the message, and returns `code`. */
int pinna_fail_within(struct pinna_error *error, int code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Fails unless `rate` is within the limits above. */
int pinna_check_rate(double rate, struct pinna_error *error);

PINNA_END_DECLS
