#include "channel/channel.h"

#include "base/bits.h"
#include "base/cpu.h"
#include "base/random.h"
#include "channel/exact_math.h"
#include "channel/fading.h"
#include "channel/noise_kernel.h"

#include <math.h>
#include <string.h>

enum { STREAM_FADING, STREAM_NOISE };
enum {
    CHUNK = 1024,       // values made at a time: their buffers stay in the first-level cache
    FULL_SCALE = 32000, // the sample for a symbol plus NOISE_REACH
    NOISE_REACH = 8,    // in sigma: more than the generator's largest value
    UNERASED = 16384,   // the size of a sample that an erasure link lets through
};

static const noise_kernel *pick_kernel(void) {
#ifdef __x86_64__
    if (cpu_kernel() >= KERNEL_AVX2)
        return &noise_avx2;
#endif
    return &noise_portable;
}

static size_t chunk_size(size_t done, size_t count) {
    return count - done < CHUNK ? count - done : CHUNK;
}

static size_t blocks_for(size_t count) {
    return (count + NOISE_BLOCK - 1) / NOISE_BLOCK;
}

static void draw_noise(const noise_kernel *kernel, uint64_t key, size_t first, size_t count,
                       float *noise) {
    _Alignas(64) uint32_t words[CHUNK];
    kernel->uniform(key, first / NOISE_BLOCK, blocks_for(count), words);
    kernel->gaussian(words, blocks_for(count), noise);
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

double channel_sample_step(channel_state state) {
    return state.erases ? 1.0 / UNERASED : (channel_amplitude(state) + NOISE_REACH) / FULL_SCALE;
}

static void transmit_erasing(double erasure, uint64_t key, const uint8_t *bits, size_t count,
                             int16_t *samples) {
    const noise_kernel *kernel = pick_kernel();
    uint64_t erased_below = erasure > 0 ? (uint64_t)(fmin(erasure, 1) * 0x1p32) : 0;
    uint32_t words[CHUNK];
    for (size_t done = 0; done < count; done += CHUNK) {
        size_t size = chunk_size(done, count);
        kernel->uniform(key, done / NOISE_BLOCK, blocks_for(size), words);
        for (size_t i = 0; i < size; i++) {
            int symbol = UNERASED - 2 * UNERASED * bits_get(bits, done + i);
            samples[done + i] = (int16_t)(symbol * (words[i] >= erased_below));
        }
    }
}

static void transmit_noisy(channel_state state, uint64_t key, const uint8_t *bits, size_t count,
                           int16_t *samples) {
    const noise_kernel *kernel = pick_kernel();
    double step = channel_sample_step(state);
    float level = (float)(channel_amplitude(state) / step), scale = (float)(1 / step);
    _Alignas(64) float noise[CHUNK];
    _Alignas(64) int16_t chunk[CHUNK];
    for (size_t done = 0; done < count; done += CHUNK) {
        size_t size = chunk_size(done, count);
        draw_noise(kernel, key, done, size, noise);
        kernel->modulate(noise, bits + done / 8, blocks_for(size), level, scale, chunk);
        memcpy((char *)samples + done * sizeof *chunk, chunk, size * sizeof *chunk);
    }
}

void channel_transmit(channel_state state, uint64_t key, uint64_t frame, const uint8_t *bits,
                      size_t count, int16_t *samples) {
    uint64_t frame_key = random_at(random_at(key, STREAM_NOISE), frame);
    if (state.erases)
        transmit_erasing(state.erasure, frame_key, bits, count, samples);
    else
        transmit_noisy(state, frame_key, bits, count, samples);
}

void channel_demodulate(channel_state state, const int16_t *samples, size_t count, int16_t *llr) {
    double gain = state.erases
                      ? LLR_CERTAIN
                      : 2 * LLR_UNIT * channel_amplitude(state) * channel_sample_step(state);
    pick_kernel()->demodulate(samples, count, (float)fmin(gain, LLR_CERTAIN), llr);
}

void channel_gaussian(uint64_t key, size_t count, float *values) {
    const noise_kernel *kernel = pick_kernel();
    _Alignas(64) float noise[CHUNK];
    for (size_t done = 0; done < count; done += CHUNK) {
        size_t size = chunk_size(done, count);
        draw_noise(kernel, random_scramble(key), done, size, noise);
        memcpy(values + done, noise, size * sizeof *noise);
    }
}
