/* libpinna: a binaural renderer. Start with pinna/renderer.h.
 *
 * A function that can fail returns 0 or a negative errno, and says why in its last argument.
 * Fill a settings struct from its *_defaults() function, so that it keeps working as it gains
 * fields. Whatever is loaded (HRTF, filter, room) is made for one sample rate, never changes, and
 * is counted by reference; any thread but the audio thread may load or release one.
 *
 * SPDX-License-Identifier: GPL-3.0-or-later
 */
#pragma once

#include <pinna/base.h>
#include <pinna/design.h>
#include <pinna/file.h>
#include <pinna/filter.h>
#include <pinna/geometry.h>
#include <pinna/hrtf.h>
#include <pinna/layout.h>
#include <pinna/preset.h>
#include <pinna/renderer.h>
#include <pinna/room.h>
#include <pinna/version.h>
