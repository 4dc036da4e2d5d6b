// A link's SNR during one frame: its mean or its trace, then shadowing, then fading.
#include "base/numeric/exact_math.h"
#include "base/numeric/random.h"
#include "radio/channel/fading.h"
#include "radio/channel/gains.h"
#include "radio/modem/capacity_curve.h"

#include <math.h>

double channel_mean_snr_db(const radio_model *model, uint64_t key, uint64_t frame) {
    const snr_trace *trace = model->trace;
    double snr_db = trace ? trace->snr_db[frame % trace->count] : model->snr_db;
    if (model->shadowing_db > 0)
        snr_db +=
            model->shadowing_db * fading_shadow(model, random_at(key, STREAM_SHADOWING), frame);
    return snr_db;
}

static double effective_snr_db(const radio_model *model, uint64_t key, uint64_t frame) {
    if (model->blocks == FADING_EVERY_SYMBOL) {
        double amplitude =
            channel_amplitude((channel_state){.snr_db = channel_mean_snr_db(model, key, frame)});
        const capacity_curve *curve = capacity_curve_of(model->modulation);
        return fmin(capacity_curve_limit_db(curve, capacity_curve_ergodic(curve, model, amplitude)),
                    channel_mean_snr_db(model, key, frame));
    }
    gain_code gains[FADING_MAX_BLOCKS];
    gains_draw(model, key, frame, model->blocks, gains);
    return gains_effective_snr_db(model->modulation, gains, model->blocks);
}

channel_state channel_state_at(const radio_model *model, uint64_t key, uint64_t frame) {
    if (model->erases)
        return (channel_state){.erases = true, .erasure = model->erasure};
    if (gains_count(model, 1) > 0)
        return (channel_state){.snr_db = effective_snr_db(model, key, frame),
                               .modulation = model->modulation};
    double snr_db = channel_mean_snr_db(model, key, frame);
    if (model->fading != FADING_NONE)
        snr_db += exact_to_db(fading_power(model, random_at(key, STREAM_FADING), frame));
    return (channel_state){.snr_db = snr_db, .modulation = model->modulation};
}
