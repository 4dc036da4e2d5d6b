// capacity_outage. A frame's capacity follows from one SNR, except under a few fades a frame,
// which blocks.c handles.
#include "base/numeric/exact_math.h"
#include "radio/capacity.h"
#include "radio/channel/fading.h"
#include "radio/modem/capacity_curve.h"
#include "radio/outage/blocks.h"

#include <math.h>

static const double DB_PER_NEPER = 10 / M_LN10;

static double normal_below(double x) {
    return erfc(-x * M_SQRT1_2) / 2;
}

// `shortfall_db` is the needed SNR less the mean SNR.
static double outage_of_one_fade(const radio_model *model, double shortfall_db) {
    double deviation = model->shadowing_db;
    if (!(deviation > 0))
        return fading_below(model, exact_from_db(shortfall_db));
    fading_paths paths = fading_paths_of(model);
    double fade_db = 2 * DB_PER_NEPER * paths.spread; // about its deviation
    // So strong a direct path leaves a fade that is normal in decibels, as the shadowing is.
    if (fade_db < deviation / 20)
        return normal_below((shortfall_db + 2 * DB_PER_NEPER * paths.spread * paths.spread) /
                            hypot(deviation, fade_db));
    double spacing = fmin(fmin(deviation / 2, fade_db), 2), sum = 0, total = 0;
    for (int reach = (int)(SHADOWING_REACH * deviation / spacing), i = -reach; i <= reach; i++) {
        double shadow_db = i * spacing, weight = exp(-pow(shadow_db / deviation, 2) / 2);
        sum += weight * fading_below(model, exact_from_db(shortfall_db - shadow_db));
        total += weight;
    }
    return sum / total;
}

static double outage_at(const radio_model *model, double shortfall_db) {
    if (isinf(shortfall_db))
        return shortfall_db > 0;
    if (model->fading != FADING_NONE && model->blocks <= 1)
        return outage_of_one_fade(model, shortfall_db);
    return model->shadowing_db > 0 ? normal_below(shortfall_db / model->shadowing_db)
                                   : shortfall_db > 0;
}

double capacity_ergodic(const radio_model *model) {
    return capacity_curve_ergodic(capacity_curve_of(model->modulation), model,
                                  channel_amplitude((channel_state){.snr_db = model->snr_db}));
}

double capacity_ergodic_limit_db(const radio_model *model, double rate) {
    if (!(rate > 0 && rate < 1))
        return modem_of(model->modulation)->limit_db(rate);
    const capacity_curve *curve = capacity_curve_of(model->modulation);
    double low = -CHANNEL_SNR_LIMIT_DB, high = CHANNEL_SNR_LIMIT_DB;
    while (high - low > 1e-6) {
        double middle = (low + high) / 2;
        bool enough = capacity_curve_ergodic(curve, model, exact_from_db(middle / 2)) >= rate;
        *(enough ? &high : &low) = middle;
    }
    return high;
}

double capacity_outage(const radio_model *model, double rate, double penalty_db) {
    if (model->erases)
        return 1 - model->erasure < rate;
    bool in_blocks = model->fading != FADING_NONE && model->blocks > 1 && rate > 0 && rate < 1;
    if (in_blocks && model->blocks != FADING_EVERY_SYMBOL)
        return outage_of_blocks(model, rate, penalty_db);
    double needed_db = penalty_db + (in_blocks ? capacity_ergodic_limit_db(model, rate)
                                               : modem_of(model->modulation)->limit_db(rate));
    if (!model->trace)
        return outage_at(model, needed_db - model->snr_db);
    double sum = 0;
    for (size_t i = 0; i < model->trace->count; i++)
        sum += outage_at(model, needed_db - model->trace->snr_db[i]);
    return sum / (double)model->trace->count;
}
