// Importance sampling: a tilted link draws deep fades more often than its own law would, and the
// frame's weight undoes that. Everything here is pure, and gives the same bits on every CPU.
//
// Frames take turns, in cycles of five:
//
//   1 ordinary frame, in which nothing is tilted. So no weight is above 5, and whatever an
//     ordinary run would show also shows in a tilted run that is five times as long;
//   1 even frame, in which each draw is deep with probability 1/2. It tries every combination of
//     deep links, also those that the shares make unlikely;
//   3 fitted frames, in which each draw is deep with the probability `share` of its tilt.
//
// A deep fade is the link's own law times exp(-theta |h|^2). That is again a Rayleigh or Rician
// fade, whose scattered power is `depth_db` lower. Deep shadowing has a mean `depth_db` lower. One
// deep draw in five is shallower, so that outage in a milder fade does not get a huge weight.
//
// The weight is the frame's density under the links' own laws, over its mean density in a cycle.
#pragma once
#include "radio/channel/channel.h"

#define TILT_ORDINARY_SHARE 0.2
enum { TILT_MAX_DRAWS = 64 }; // more fades in a frame average out, as noise does

// How many values of this kind the link draws in a frame; 0 when it has none that can be tilted.
size_t tilt_draw_count(const radio_model *model, tilt_kind kind);
// Writes those values: power gains, or the shadowing in standard deviations. `key` is the link's.
void tilt_list_draws(const radio_model *model, tilt_kind kind, uint64_t key, uint64_t frame,
                     double *values);
// How deep one draw is in this frame; 0 when it follows the link's own law. `key` is the draw's.
double tilt_depth_db(const radio_model *model, tilt_kind kind, uint64_t key, uint64_t frame);
// A value's density as a deep draw, over its density under the link's own law.
double tilt_density_ratio(const radio_model *model, tilt_kind kind, double depth_db, double value);

// A frame's density as an even and as a fitted frame, over that as an ordinary one.
typedef struct {
    double even, fitted;
} tilt_ratios;

#define TILT_NO_DRAWS ((tilt_ratios){1, 1})

// Takes in all of a link's values of one kind, as if they had been drawn with `applied`.
void tilt_ratios_add(tilt_ratios *self, const radio_model *model, tilt_kind kind, tilt applied,
                     const double *values);
double tilt_ratios_weight(tilt_ratios self);
