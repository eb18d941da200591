/* A programme in the Audio Definition Model (ITU-R BS.2076), as patches that move the object
 * sources. Track N of the file is the source N. */
#pragma once

#include <cJSON.h>
#include <stdint.h>

#include <pinna/base.h>

struct adm;

/* Reads the chunks of a RIFF, RF64 or BW64 file. `*adm` is NULL where there is no ADM to read. */
int adm_read(struct adm **adm, const char *path, struct pinna_error *error);

/* The same from the contents of the chunks `chna` and `axml`, of which the second may be empty. */
int adm_parse(struct adm **adm, const uint8_t *chna, size_t chna_size, const char *axml,
              size_t axml_size, struct pinna_error *error);
void adm_free(struct adm *adm);

/* Each line for the user about what is not rendered; then NULL. */
const char *adm_note(const struct adm *adm, int index);

/* What has changed for the first `tracks` since the last call, or NULL. Time must not go back. */
cJSON *adm_patch(struct adm *adm, double seconds, int tracks);
