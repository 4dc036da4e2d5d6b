#include "channel/channel.h"

#include "base/cpu.h"
#include "base/exact_math.h"
#include "base/random.h"
#include "channel/fading.h"
#include "channel/noise_kernel.h"

#include <math.h>
#include <string.h>

enum { STREAM_FADING, STREAM_NOISE };
enum {
    FULL_SCALE = 32000, // the most that a symbol plus NOISE_REACH may come to
    NOISE_REACH = 8,    // in sigma: more than the generator's largest value
    UNERASED = 16384,   // the size of a sample that an erasure link lets through
};

// How a noisy link's samples are scaled.
typedef struct {
    double step;   // in sigma
    int16_t level; // a symbol, in steps
} sample_scale;

static const noise_kernel *pick_kernel(void) {
#ifdef __x86_64__
    if (cpu_kernel() >= KERNEL_AVX2)
        return &noise_avx2;
#endif
    return &noise_portable;
}

static size_t chunk_size(size_t done, size_t count) {
    return count - done < NOISE_CHUNK ? count - done : NOISE_CHUNK;
}

static void draw_noise(const noise_kernel *kernel, uint64_t key, size_t done, float sigma,
                       int16_t *noise) {
    noise_draw draw;
    kernel->uniform(key, done / NOISE_CHUNK * NOISE_BLOCKS, NOISE_BLOCKS, draw.words);
    kernel->gaussian(&draw, sigma, noise);
}

double channel_amplitude(channel_state state) {
    if (!(state.snr_db > -CHANNEL_SNR_LIMIT_DB))
        return 0;
    return exact_from_db(fmin(state.snr_db, CHANNEL_SNR_LIMIT_DB) / 2);
}

channel_state channel_state_at(const radio_model *model, uint64_t key, uint64_t frame) {
    if (model->erases)
        return (channel_state){.erases = true, .erasure = model->erasure};
    const snr_trace *trace = model->trace;
    double snr_db = trace ? trace->snr_db[frame % trace->count] : model->snr_db;
    if (model->fading != FADING_NONE)
        snr_db += fading_gain_db(model, random_at(key, STREAM_FADING), frame);
    return (channel_state){.snr_db = snr_db};
}

// A symbol is a whole number of steps, so rounding does not move the SNR. Below -72 dB it is none.
static sample_scale scale_of(channel_state state) {
    double amplitude = channel_amplitude(state), finest = (amplitude + NOISE_REACH) / FULL_SCALE;
    int16_t level = (int16_t)(amplitude / finest);
    return (sample_scale){level ? amplitude / level : finest, level};
}

double channel_sample_step(channel_state state) {
    return state.erases ? 1.0 / UNERASED : scale_of(state).step;
}

static void draw_erasures(const noise_kernel *kernel, uint64_t key, size_t done, double erasure,
                          int16_t *samples) {
    uint32_t words[NOISE_CHUNK];
    kernel->uniform(key, done / PHILOX_BLOCK, NOISE_CHUNK / PHILOX_BLOCK, words);
    uint32_t erased_below = erasure > 0 ? (uint32_t)(fmin(erasure, 1) * 0x1p31) : 0;
    for (size_t i = 0; i < NOISE_CHUNK; i++)
        samples[i] = (int16_t)(words[i] >> 1 < erased_below ? 0 : samples[i]);
}

void channel_transmit(channel_state state, uint64_t key, uint64_t frame, const uint8_t *bits,
                      size_t count, int16_t *samples) {
    const noise_kernel *kernel = pick_kernel();
    uint64_t frame_key = random_at(random_at(key, STREAM_NOISE), frame);
    sample_scale scale = scale_of(state);
    _Alignas(64) int16_t chunk[NOISE_CHUNK];
    for (size_t done = 0; done < count; done += NOISE_CHUNK) {
        // The last chunk reads into the padding of `bits`.
        if (state.erases) {
            memset(chunk, 0, sizeof chunk);
            kernel->modulate(bits + done / 8, UNERASED, chunk);
            draw_erasures(kernel, frame_key, done, state.erasure, chunk);
        } else {
            draw_noise(kernel, frame_key, done, (float)(1 / scale.step), chunk);
            kernel->modulate(bits + done / 8, scale.level, chunk);
        }
        memcpy(samples + done, chunk, chunk_size(done, count) * sizeof *chunk);
    }
}

void channel_demodulate(channel_state state, const int16_t *samples, size_t count, int16_t *llr) {
    double gain = state.erases
                      ? LLR_CERTAIN
                      : 2 * LLR_UNIT * channel_amplitude(state) * channel_sample_step(state);
    pick_kernel()->demodulate(samples, count, (float)fmin(gain, LLR_CERTAIN), llr);
}

void channel_gaussian(uint64_t key, size_t count, float *values) {
    const noise_kernel *kernel = pick_kernel();
    _Alignas(64) int16_t chunk[NOISE_CHUNK];
    for (size_t done = 0; done < count; done += NOISE_CHUNK) {
        draw_noise(kernel, random_scramble(key), done, NOISE_MAX_SIGMA, chunk);
        for (size_t i = 0; i < chunk_size(done, count); i++)
            values[done + i] = (float)chunk[i] / NOISE_MAX_SIGMA;
    }
}
