/* libpinna: a binaural renderer.
 *
 * Load an HRTF for your sample rate, and make a renderer with it:
 *
 *     struct pinna_hrtf_settings settings = pinna_hrtf_defaults();
 *     pinna_hrtf_load(&hrtf, &settings, 48000, &error);
 *     pinna_renderer_new(&renderer, hrtf, &error);
 *     pinna_hrtf_unref(hrtf);
 *
 * On one thread, describe the scene as often as it changes. A commit makes all that was set heard
 * together. Positions are in metres: x front, y left, z up. The slot, here 0, is your own number:
 *
 *     struct pinna_source source = pinna_source_defaults();
 *     source.position = (struct pinna_vec){0, 2, 0};
 *     pinna_set_source(renderer, 0, &source, &error);
 *     pinna_commit(renderer);
 *
 * In the audio callback, lend each source its samples, and take the two ears:
 *
 *     pinna_feed(renderer, 0, channels, 1);
 *     pinna_render(renderer, left, right, frames);
 *
 * Once the callback has stopped, call pinna_renderer_free(). pinna/renderer.h has the rest.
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
