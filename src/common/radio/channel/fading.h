// Block fading: one complex gain a frame, of unit mean power.
#pragma once
#include "radio/channel/channel.h"

// The gain is `direct` plus a complex Gaussian whose two parts each have the deviation `spread`.
typedef struct {
    double direct, spread;
} fading_paths;

fading_paths fading_paths_of(const radio_model *model);
// The power gain during a frame: finite, and a pure function of its arguments.
double fading_gain_db(const radio_model *model, uint64_t key, uint64_t frame);
