/* The model of headphones that a device's description gives away. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Writes the words to search for, which are safe in a shell. False for a sound card or a screen. */
bool model_of_device(char *model, size_t size, const char *description);
