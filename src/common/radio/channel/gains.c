#include "radio/channel/gains.h"

#include "base/numeric/exact_math.h"
#include "base/numeric/random.h"
#include "radio/channel/fading.h"
#include "radio/modem/capacity_curve.h"

#include <math.h>

enum { SYMBOLS_AT_ONCE = 2048 };

size_t gains_count(const radio_model *model, size_t symbols) {
    if (model->erases || model->fading == FADING_NONE || model->blocks <= 1)
        return 0;
    return model->blocks == FADING_EVERY_SYMBOL ? symbols : model->blocks;
}

uint64_t gains_block_key(uint64_t key, size_t block) {
    return random_at(random_at(key, STREAM_BLOCKS), block);
}

// So many fades come from the noise generator, which is faster than that of a single fade.
static void draw_for_every_symbol(const radio_model *model, uint64_t key, double amplitude,
                                  size_t count, gain_code *gains) {
    fading_paths paths = fading_paths_of(model);
    float normals[2 * SYMBOLS_AT_ONCE];
    float direct = (float)(amplitude * paths.direct), spread = (float)(amplitude * paths.spread);
    for (size_t done = 0; done < count; done += SYMBOLS_AT_ONCE) {
        size_t size = count - done < SYMBOLS_AT_ONCE ? count - done : SYMBOLS_AT_ONCE;
        channel_gaussian(random_at(key, done), 2 * size, normals);
        for (size_t i = 0; i < size; i++) {
            float re = direct + spread * normals[2 * i], im = spread * normals[2 * i + 1];
            gains[done + i] = gain_code_of(sqrtf(re * re + im * im));
        }
    }
}

void gains_draw(const radio_model *model, uint64_t key, uint64_t frame, size_t count,
                gain_code *gains) {
    double amplitude =
        channel_amplitude((channel_state){.snr_db = channel_mean_snr_db(model, key, frame)});
    if (model->blocks == FADING_EVERY_SYMBOL) {
        uint64_t frame_key = random_at(gains_block_key(key, FADING_EVERY_SYMBOL), frame);
        draw_for_every_symbol(model, frame_key, amplitude, count, gains);
        return;
    }
    for (size_t block = 0; block < count; block++)
        gains[block] = gain_code_of(
            (float)(amplitude * sqrt(fading_power(model, gains_block_key(key, block), frame))));
}

// Where every block is so strong that the capacity rounds to 1, the weakest block's SNR stands in.
double gains_effective_snr_db(modulation which, const gain_code *gains, size_t count) {
    const capacity_curve *curve = capacity_curve_of(which);
    gain_code weakest = UINT16_MAX;
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += capacity_curve_at(curve, gain_amplitude(gains[i]));
        weakest = gains[i] < weakest ? gains[i] : weakest;
    }
    return fmax(capacity_curve_limit_db(curve, fmin(sum / (double)count, 1 - 1e-12)),
                2 * exact_to_db(gain_amplitude(weakest)));
}
