#include "radio/channel/tilt.h"

#include "base/numeric/exact_math.h"
#include "base/numeric/random.h"
#include "radio/channel/fading.h"
#include "radio/channel/gains.h"

#include <math.h>

enum { CYCLE = 5, ORDINARY_FRAME = 0, EVEN_FRAME = 1, FITTED_FRAMES = 3, LEVELS = 3 };

// A deep draw is at the full depth, or at one of two shallower levels.
static const double LEVEL_SHARES[LEVELS] = {0.8, 0.15, 0.05};

size_t tilt_draw_count(const radio_model *model, tilt_kind kind) {
    if (model->erases)
        return 0;
    if (kind == TILT_SHADOWING)
        return model->shadowing_db > 0;
    if (model->fading == FADING_NONE || model->blocks > TILT_MAX_DRAWS)
        return 0;
    return model->blocks > 1 ? model->blocks : 1;
}

void tilt_list_draws(const radio_model *model, tilt_kind kind, uint64_t key, uint64_t frame,
                     double *values) {
    size_t count = tilt_draw_count(model, kind);
    for (size_t i = 0; i < count; i++)
        values[i] =
            kind == TILT_SHADOWING
                ? fading_shadow(model, random_at(key, STREAM_SHADOWING), frame)
                : fading_power(model,
                               count > 1 ? gains_block_key(key, i) : random_at(key, STREAM_FADING),
                               frame);
}

// By how much a level divides the scattered power. Each has a quarter of the last one's theta.
static double fading_divisor(double depth_db, unsigned level) {
    return 1 + (exact_from_db(depth_db) - 1) / (1U << 2 * level);
}

static double shadowing_depth_db(double depth_db, unsigned level) {
    return depth_db * (1 - level / 4.0);
}

double tilt_depth_db(const radio_model *model, tilt_kind kind, uint64_t key, uint64_t frame) {
    tilt own = model->tilts[kind];
    if (own.share == 0 || frame % CYCLE == ORDINARY_FRAME)
        return 0;
    double share = frame % CYCLE == EVEN_FRAME ? 0.5 : own.share;
    double draw = random_unit(random_at(random_named(key, "tilt"), frame)) / share;
    for (unsigned level = 0; level < LEVELS; level++) {
        draw -= LEVEL_SHARES[level];
        if (draw < 0)
            return kind == TILT_SHADOWING ? shadowing_depth_db(own.depth_db, level)
                                          : exact_to_db(fading_divisor(own.depth_db, level));
    }
    return 0;
}

static double log_ratio(const radio_model *model, tilt_kind kind, double depth_db, unsigned level,
                        double value, double *factor) {
    if (kind == TILT_SHADOWING) {
        double shift = shadowing_depth_db(depth_db, level) / model->shadowing_db;
        *factor = 1;
        return -shift * (value + shift / 2);
    }
    double k = model->fading == FADING_RICIAN ? model->k_factor : 0;
    double divisor = *factor = fading_divisor(depth_db, level);
    return (divisor - 1) * (k / divisor - (k + 1) * value);
}

double tilt_density_ratio(const radio_model *model, tilt_kind kind, double depth_db, double value) {
    double ratio = 0;
    for (unsigned level = 0; level < LEVELS; level++) {
        double factor, exponent = log_ratio(model, kind, depth_db, level, value, &factor);
        ratio += LEVEL_SHARES[level] * factor * exact_exp(fmin(exponent, 300));
    }
    return ratio;
}

void tilt_ratios_add(tilt_ratios *self, const radio_model *model, tilt_kind kind, tilt applied,
                     const double *values) {
    const double most = 1e150; // a weight of 1 / most is as good as 0, and nothing overflows
    for (size_t i = 0; applied.share > 0 && i < tilt_draw_count(model, kind); i++) {
        double deep = tilt_density_ratio(model, kind, applied.depth_db, values[i]);
        self->even = fmin(self->even * (1 + deep) / 2, most);
        self->fitted = fmin(self->fitted * (1 - applied.share + applied.share * deep), most);
    }
}

double tilt_ratios_weight(tilt_ratios self) {
    return CYCLE / (1 + self.even + FITTED_FRAMES * self.fitted);
}
