/* Equalisers in every format: those that libpinna reads, and those in JSON or YAML. */
#pragma once

#include <pinna/filter.h>

/* Like pinna_filter_load(). The format is told by the content. */
int equaliser_load(struct pinna_filter **filter, const char *path, int rate,
                   struct pinna_error *error);

/* The same for decoded text, which can name no other file. */
int equaliser_parse(struct pinna_filter **filter, const char *text, int rate,
                    struct pinna_error *error);
