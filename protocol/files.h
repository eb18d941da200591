/* File names, and files that are written whole or not at all. Returned names are to be freed. */
#pragma once

#include <pinna/base.h>

/* An absolute name for `path`, which if relative starts from `folder`, or else from the working
 * folder. "~/" is the home folder. Links are not followed. */
char *files_absolute(const char *folder, const char *path);

#define FILES_STANDARD_INPUT "/dev/stdin"

/* The absolute name of the folder that holds `path`; for standard input, the working folder. */
char *files_folder(const char *path);

/* $XDG_DATA_HOME/pinna/NAME and $XDG_STATE_HOME/pinna/NAME. */
char *files_in_data_home(const char *name);
char *files_in_state_home(const char *name);

/* Makes the folders that lead to `path`, for the user alone. */
int files_make_folders(const char *path, struct pinna_error *error);

/* Replaces a file with a line of text, atomically, and waits until it is on disk. A link is
 * followed, and an existing file keeps its permissions. */
int files_replace(const char *path, const char *text, struct pinna_error *error);

/* The same for any bytes. */
int files_replace_bytes(const char *path, const void *bytes, size_t size,
                        struct pinna_error *error);
