#include "radio/channel/mixture.h"

#include "base/bits.h"
#include "base/memory.h"
#include "base/numeric/exact_math.h"

#include <math.h>

enum { FULL_SCALE = 32000, NOISE_REACH = 8 };
static const double LARGEST_LEVEL = 1e12;

bool mixture_levels_are_valid(mixture_levels levels) {
    return levels.fresh >= 0 && levels.fresh <= LARGEST_LEVEL && levels.bin >= 0 &&
           levels.bin <= LARGEST_LEVEL;
}

static double step_of(mixture_levels levels) {
    return (levels.fresh + levels.bin + NOISE_REACH) / FULL_SCALE;
}

static int16_t quantise(float value) {
    value = value < -INT16_MAX ? -INT16_MAX : value;
    return (int16_t)lrintf(value > INT16_MAX ? INT16_MAX : value);
}

static float symbol(const uint8_t *word, size_t index) {
    return (float)(1 - 2 * bits_get(word, index));
}

static void add_word(float *values, size_t count, double level, const uint8_t *word) {
    for (size_t i = 0; level > 0 && i < count; i++)
        values[i] += (float)level * symbol(word, i);
}

void mixture_fill(mixture *self, uint64_t key, const uint8_t *fresh_word, const uint8_t *bin_word) {
    float *values = memory_resize(NULL, self->count, sizeof *values);
    channel_gaussian(key, self->count, values);
    add_word(values, self->count, self->levels.fresh, fresh_word);
    add_word(values, self->bin_count, self->levels.bin, bin_word);
    float gain = (float)(1 / step_of(self->levels));
    self->samples = memory_resize(NULL, self->count, sizeof *self->samples);
    for (size_t i = 0; i < self->count; i++)
        self->samples[i] = quantise(values[i] * gain);
    free(values);
}

// out = gain * in + level * word; `out` may be `in`.
static void blend(const int16_t *in, size_t count, double gain, double level, const uint8_t *word,
                  int16_t *out) {
    for (size_t i = 0; i < count; i++)
        out[i] = quantise((float)gain * (float)in[i] + (word ? (float)level * symbol(word, i) : 0));
}

void mixture_reinforce(mixture *self, double level, const uint8_t *bin_word) {
    double before = step_of(self->levels);
    self->levels.bin += level;
    double step = step_of(self->levels);
    int16_t *rest = self->samples + self->bin_count;
    blend(self->samples, self->bin_count, before / step, level / step, bin_word, self->samples);
    blend(rest, self->count - self->bin_count, before / step, 0, NULL, rest);
}

static channel_state channel_of(double wanted, double unwanted) {
    double snr = wanted * wanted / (1 + unwanted * unwanted);
    return (channel_state){.snr_db = snr > 1e-30 ? exact_to_db(snr) : -CHANNEL_SNR_LIMIT_DB};
}

channel_state mixture_bin_channel(mixture_levels levels) {
    return channel_of(levels.bin, levels.fresh);
}

channel_state mixture_fresh_channel(mixture_levels levels, bool subtracted) {
    return channel_of(levels.fresh, subtracted ? 0 : levels.bin);
}

static separated_word make_room(channel_state channel, size_t count) {
    return (separated_word){channel, memory_resize(NULL, count, sizeof(int16_t)), count};
}

separated_word mixture_take_bin(const mixture *self) {
    separated_word word = make_room(mixture_bin_channel(self->levels), self->bin_count);
    double spread = sqrt(1 + self->levels.fresh * self->levels.fresh);
    double gain = step_of(self->levels) / spread / channel_sample_step(word.channel);
    blend(self->samples, word.count, gain, 0, NULL, word.samples);
    return word;
}

separated_word mixture_take_fresh(const mixture *self, const uint8_t *bin_word) {
    separated_word word = make_room(mixture_fresh_channel(self->levels, true), self->count);
    double step = channel_sample_step(word.channel), gain = step_of(self->levels) / step;
    double bin = self->levels.bin, weight = bin_word ? 1 : 1 / (1 + bin * bin);
    size_t covered = self->bin_count;
    blend(self->samples, covered, gain * weight, -bin / step, bin_word, word.samples);
    blend(self->samples + covered, self->count - covered, gain, 0, NULL, word.samples + covered);
    return word;
}
