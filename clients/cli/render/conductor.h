/* Moves the daemon's objects as a file's ADM says. It does so in a trial, so that nothing is saved,
 * and the objects go back to their places however the command ends. */
#pragma once

#include "clients/cli/cli.h"
#include "protocol/adm/adm.h"

struct conductor;

/* Puts the first `tracks` objects where the file starts. It borrows the ADM. Free the conductor
 * whatever the result. */
int conductor_start(struct conductor **conductor, const struct cli *cli, struct adm *adm,
                    int tracks, struct pinna_error *error);
int conductor_advance(struct conductor *conductor, double seconds, struct pinna_error *error);
void conductor_free(struct conductor *conductor);
