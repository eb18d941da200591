/* The scene's `tracker` section. */
#pragma once

#include "protocol/scene/schema.h"

extern const struct schema_key tracker_keys[];
