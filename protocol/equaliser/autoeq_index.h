/* AutoEq's results/INDEX.md, which has a line for each preset:
 *
 *   - [NAME](./SOURCE/KIND/FOLDER) by SOURCE on RIG
 */
#pragma once

#include <pinna/base.h>

struct autoeq_entry {
    char name[128], source[96]; /* printable */
    char folder[384];           /* decoded, and below that of the index */
};

/* Finds the entries that have every word of the query, the closest first, and returns their count.
 * Fails if the text has no entry at all. The caller frees `*matches`. */
int autoeq_search(struct autoeq_entry **matches, const char *index, const char *query,
                  struct pinna_error *error);

/* The caller frees each of these. The name is that of a plain file, whatever the index says. */
char *autoeq_preset_url(const struct autoeq_entry *entry, const char *base);
char *autoeq_file_name(const struct autoeq_entry *entry);
