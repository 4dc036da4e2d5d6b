// One fade: a complex gain of unit mean power.
#pragma once
#include "radio/channel/channel.h"

// The gain is `direct` plus a complex Gaussian whose two parts each have the deviation `spread`.
typedef struct {
    double direct, spread;
} fading_paths;

fading_paths fading_paths_of(const radio_model *model);
// The power gain during a frame: positive, finite, and a pure function of its arguments.
double fading_power(const radio_model *model, uint64_t key, uint64_t frame);
// The frame's shadowing, in standard deviations.
double fading_shadow(const radio_model *model, uint64_t key, uint64_t frame);

enum { FADING_LAW_POINTS = 160 };

// The mean of a smooth f(|gain|) is the sum of weights[i] * f(amplitudes[i]).
typedef struct {
    double amplitudes[FADING_LAW_POINTS], weights[FADING_LAW_POINTS];
} fading_law;

// It holds until this thread's next call.
const fading_law *fading_law_of(const radio_model *model);
// The probability of a power gain below `power`. It uses libm, so it is for theory only.
double fading_below(const radio_model *model, double power);
