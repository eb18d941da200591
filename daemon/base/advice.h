/* The status's "advice": why something is not heard, or not as it could be, and what to do. */
#pragma once

#include <cJSON.h>

/* Adds {"cause", "detail", "remedy"}, and takes over the two texts. `cause` is for programs. */
void advice_add(cJSON *status, const char *cause, char *detail, char *remedy);
