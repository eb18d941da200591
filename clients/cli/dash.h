/* "-" as a file's name: standard input or output. Each can stand for one file of a command, and
 * these functions exit, as for wrong usage, when it is named twice. */
#pragma once

#include <pinna/base.h>

bool is_dash(const char *path);

/* Returns `path`. For "-" it reads all of standard input, and returns a name that opens that like
 * any regular file. */
const char *dash_whole_input(const char *path);

/* For a caller that reads standard input itself, as it comes. */
void dash_claim_input(void);

/* Returns a descriptor for standard output. What the command prints goes to standard error from
 * then on. */
int dash_claim_output(void);

/* Like files_replace(), but it takes "-". */
int dash_write_text(const char *path, const char *text, struct pinna_error *error);
