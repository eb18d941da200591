/* The readers of equalisers that are JSON or YAML. */
#pragma once

#include <cJSON.h>
#include <pinna/preset.h>

int easyeffects_read(struct pinna_preset *preset, const cJSON *document, struct pinna_error *error);
int camilladsp_read(struct pinna_preset *preset, const cJSON *document, int rate,
                    struct pinna_error *error);

/* Parses one document into the JSON that means the same. Errors give the line. */
int yaml_parse(cJSON **value, const char *text, struct pinna_error *error);
