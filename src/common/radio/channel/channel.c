#include "radio/channel/channel.h"

#include "base/cpu.h"
#include "base/numeric/exact_math.h"
#include "base/numeric/random.h"
#include "radio/channel/noise/kernel.h"

#include <math.h>
#include <string.h>

enum {
    FULL_SCALE = 32000, // the most that a symbol plus NOISE_REACH may come to
    NOISE_REACH = 8,    // in sigma: more than the generator's largest value
    UNERASED = 16384,   // the size of a sample that an erasure link lets through
};

// How a noisy link's samples are scaled.
typedef struct {
    double step; // in sigma
    noise_scale steps;
} sample_scale;

static const noise_kernel *pick_kernel(void) {
#ifdef __x86_64__
    if (cpu_kernel() >= KERNEL_AVX2)
        return &noise_avx2;
#endif
    return &noise_portable;
}

static size_t block_size(size_t done, size_t count) {
    return count - done < NOISE_BLOCK ? count - done : NOISE_BLOCK;
}

static size_t whole_groups(size_t count) {
    return (count + NOISE_GROUP - 1) / NOISE_GROUP * NOISE_GROUP;
}

// A tail takes the value of the block's key at its own place, and the seed those that follow.
static void draw_words(const noise_kernel *kernel, uint64_t key, size_t count, uint16_t *words) {
    noise_seed seed;
    random_stream stream = {key, NOISE_BLOCK};
    for (size_t lane = 0; lane < NOISE_LANES; lane++) {
        seed.a[lane] = random_next(&stream);
        seed.b[lane] = random_next(&stream);
        seed.c[lane] = random_next(&stream);
    }
    kernel->uniform(&seed, count, words);
}

// Up to a block. Kernels take whole groups, so they read into the padding of `bits`.
static void send_noisy(const noise_kernel *kernel, uint64_t key, const uint8_t *bits, size_t count,
                       noise_scale scale, int16_t *samples) {
    _Alignas(64) uint16_t words[NOISE_BLOCK], tails[NOISE_BLOCK];
    _Alignas(64) int16_t padded[NOISE_BLOCK];
    int16_t *out = count % NOISE_GROUP ? padded : samples;
    draw_words(kernel, key, whole_groups(count), words);
    size_t tail_count = kernel->transmit(words, bits, whole_groups(count), scale, out, tails);
    for (const uint16_t *place = tails; place < tails + tail_count; place++) {
        int noise = noise_times(noise_tail(random_at(key, *place)), scale.spread);
        out[*place] = (int16_t)(out[*place] + (1 - 2 * (words[*place] >> 15)) * noise);
    }
    if (out != samples)
        memcpy(samples, out, count * sizeof *out);
}

// Up to a block. Two words decide each erasure, so that a small probability is met too.
static void send_erased(const noise_kernel *kernel, uint64_t key, const uint8_t *bits, size_t count,
                        double erasure, int16_t *samples) {
    _Alignas(64) uint16_t words[2 * NOISE_BLOCK], tails[NOISE_BLOCK];
    _Alignas(64) int16_t padded[NOISE_BLOCK];
    int32_t last_erased = (int32_t)((erasure > 0 ? (int64_t)(fmin(erasure, 1) * 0x1p31) : 0) - 1);
    size_t whole = whole_groups(count);
    draw_words(kernel, key, 2 * whole, words);
    kernel->transmit(words, bits, whole, (noise_scale){.level = UNERASED}, padded, tails);
    for (size_t i = 0; i < whole; i++) {
        int32_t draw;
        memcpy(&draw, words + 2 * i, sizeof draw);
        padded[i] = (int16_t)((draw & INT32_MAX) <= last_erased ? 0 : padded[i]);
    }
    memcpy(samples, padded, count * sizeof *padded);
}

double channel_amplitude(channel_state state) {
    if (!(state.snr_db > -CHANNEL_SNR_LIMIT_DB))
        return 0;
    return exact_from_db(fmin(state.snr_db, CHANNEL_SNR_LIMIT_DB) / 2);
}

// Both a symbol and sigma must be whole numbers. Whichever is the larger is rounded to suit the
// smaller, which moves the SNR least.
static sample_scale scale_of(channel_state state) {
    const double spread_per_step = 0x1p15 / NOISE_UNIT;
    double amplitude = channel_amplitude(state), step = (amplitude + NOISE_REACH) / FULL_SCALE;
    double level = floor(amplitude / step), spread = floor(spread_per_step / step);
    if (level > 0 && spread > 0)
        step = level < spread ? amplitude / level : spread_per_step / spread;
    return (sample_scale){
        step, {(int16_t)(amplitude / step + 0.5), (int16_t)(spread_per_step / step + 0.5)}};
}

double channel_sample_step(channel_state state) {
    return state.erases ? 1.0 / UNERASED : scale_of(state).step;
}

void channel_transmit(channel_state state, uint64_t key, uint64_t frame, const uint8_t *bits,
                      size_t count, int16_t *samples) {
    const noise_kernel *kernel = pick_kernel();
    uint64_t frame_key = random_at(random_at(key, STREAM_NOISE), frame);
    noise_scale scale = scale_of(state).steps;
    for (size_t done = 0; done < count; done += NOISE_BLOCK) {
        uint64_t block_key = random_at(frame_key, done / NOISE_BLOCK);
        size_t size = block_size(done, count);
        if (state.erases)
            send_erased(kernel, block_key, bits + done / 8, size, state.erasure, samples + done);
        else
            send_noisy(kernel, block_key, bits + done / 8, size, scale, samples + done);
    }
}

void channel_demodulate(channel_state state, const int16_t *samples, size_t count, int16_t *llr) {
    double gain = state.erases
                      ? LLR_CERTAIN
                      : 2 * LLR_UNIT * channel_amplitude(state) * channel_sample_step(state);
    pick_kernel()->demodulate(samples, count, (float)fmin(gain, LLR_CERTAIN), llr);
}

void channel_gaussian(uint64_t key, size_t count, float *values) {
    static const uint8_t zeros[NOISE_BLOCK / 8];
    const noise_kernel *kernel = pick_kernel();
    const noise_scale scale = {.spread = (NOISE_MAX_SIGMA << 15) / NOISE_UNIT};
    int16_t noise[NOISE_BLOCK];
    for (size_t done = 0; done < count; done += NOISE_BLOCK) {
        size_t size = block_size(done, count);
        send_noisy(kernel, random_at(key, done / NOISE_BLOCK), zeros, size, scale, noise);
        for (size_t i = 0; i < size; i++)
            values[done + i] = (float)noise[i] / NOISE_MAX_SIGMA;
    }
}
