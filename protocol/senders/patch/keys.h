/* /pinna/KEY/KEY...: the addresses that derive from the scene's schema. */
#pragma once

#include "protocol/senders/patch/update.h"

/* Sets each key that the address names or, if the message has no arguments, answers with its value.
 * Returns how many it named. */
int osc_keys_take(struct update *update, const struct osc_path *path,
                  const struct osc_message *message, struct pinna_error *error);
