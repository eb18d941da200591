/* A talker who is moved glides along an arc, slowly enough for the ear to follow. */
#pragma once

#include "dsp/render/motion/smoother.h"

/* The smoother's lanes are azimuth, elevation and distance. */
void seat_set_target(struct smoother *seat, struct pinna_vec position);

/* Moves to the end of the span, and gives the place there. */
struct pinna_vec seat_advance(struct smoother *seat, const struct span *span);
