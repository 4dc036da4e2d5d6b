// From bits to noisy samples, through an amplifier, and back to LLRs. The work goes in chunks: some
// symbols of one dimension.
#include "base/bits.h"
#include "base/cpu.h"
#include "base/memory.h"
#include "base/numeric/exact_math.h"
#include "base/numeric/random.h"
#include "radio/signal/layout.h"

#include <assert.h>
#include <math.h>

static const modem_kernel *pick_kernel(void) {
#ifdef __x86_64__
    if (cpu_kernel() >= KERNEL_AVX2)
        return &modem_kernel_avx2;
#endif
    return &modem_kernel_portable;
}

// How many of the `most` places from `first` on lie before `end`.
static size_t count_before(size_t first, size_t end, size_t most) {
    return first >= end ? 0 : end - first < most ? end - first : most;
}

static void draw_noise(uint64_t key, uint64_t frame, size_t first_sample, size_t count,
                       float *noise) {
    channel_gaussian(random_at(random_at(random_at(key, STREAM_NOISE), frame), first_sample), count,
                     noise);
}

// The link's channel during this frame, with its gains. It has room for the samples.
static radio_signal draw_channel(const radio_model *link, uint64_t key, uint64_t frame,
                                 size_t bits) {
    radio_signal made = {.channel = {.modulation = link->modulation}, .bits = bits};
    made.gains = (uint32_t)gains_count(link, signal_symbols(&made));
    signal_allocate(&made);
    if (made.gains) {
        gains_draw(link, key, frame, made.gains, signal_gains(&made));
        made.channel.snr_db =
            gains_effective_snr_db(link->modulation, signal_gains(&made), made.gains);
    } else {
        made.channel = channel_state_at(link, key, frame);
    }
    return made;
}

static void transmit(radio_signal *self, uint64_t key, uint64_t frame, const uint8_t *bits) {
    const modem *used = modem_of(self->channel.modulation);
    size_t symbols = signal_symbols(self);
    float step = (float)signal_step(self), amplitudes[MODEM_CHUNK], noise[MODEM_CHUNK];
    for (size_t first = 0; first < symbols; first += MODEM_CHUNK) {
        size_t count = count_before(first, symbols, MODEM_CHUNK);
        signal_amplitudes(self, first, count, amplitudes);
        for (unsigned dimension = 0; dimension < used->dimensions; dimension++) {
            uint8_t packed[MODEM_MAX_LABEL_BITS][MODEM_CHUNK / 8] = {0};
            const uint8_t *rows[MODEM_MAX_LABEL_BITS];
            for (unsigned place = 0; place < modem_label_bits(used); place++) {
                size_t start = modem_row_start(used, symbols, dimension, place) + first;
                if (start < self->bits)
                    bits_copy(packed[place], 0, bits, start,
                              count_before(start, self->bits, count));
                rows[place] = packed[place];
            }
            size_t sample = dimension * symbols + first;
            draw_noise(key, frame, sample, count, noise);
            pick_kernel()->transmit(used, rows, amplitudes, noise, count, step,
                                    self->samples + sample);
        }
    }
}

radio_signal radio_signal_send(const radio_model *link, uint64_t key, uint64_t frame,
                               const uint8_t *bits, size_t count) {
    radio_signal made = draw_channel(link, key, frame, count);
    // With one bit a sample, the interleaver leaves the samples in the order of the bits.
    if (signal_is_plain(&made) && radio_signal_samples(&made) == count)
        channel_transmit(made.channel, key, frame, bits, count, made.samples);
    else
        transmit(&made, key, frame, bits);
    return made;
}

static double amplified_snr(double first, double second) {
    double a = first * first, b = second * second;
    return a * b / (a + b + 1);
}

uint32_t radio_signal_common_blocks(uint32_t first, uint32_t second) {
    uint32_t more = first > second ? first : second, fewer = first > second ? second : first;
    return !fewer || more % fewer == 0 ? more : FADING_EVERY_SYMBOL;
}

static uint32_t common_gains(const radio_signal *a, const radio_signal *b) {
    uint32_t blocks = radio_signal_common_blocks(a->gains, b->gains);
    return blocks == FADING_EVERY_SYMBOL ? (uint32_t)signal_symbols(a) : blocks;
}

static float amplitude_during(const radio_signal *self, size_t block, size_t blocks) {
    return signal_block_amplitude(self,
                                  self->gains ? gains_block_of(block, self->gains, blocks) : 0);
}

// The channel from the first sender, through the amplifier, to the end of the `next` hop.
static radio_signal join_channels(const radio_signal *heard, const radio_signal *next) {
    radio_signal made = {.channel = {.modulation = heard->channel.modulation},
                         .bits = heard->bits,
                         .gains = common_gains(heard, next)};
    signal_allocate(&made);
    if (!made.gains) {
        double snr =
            amplified_snr(channel_amplitude(heard->channel), channel_amplitude(next->channel));
        made.channel.snr_db = snr > 1e-20 ? exact_to_db(snr) : -CHANNEL_SNR_LIMIT_DB;
        return made;
    }
    gain_code *gains = signal_gains(&made);
    for (size_t block = 0; block < made.gains; block++)
        gains[block] =
            gain_code_of((float)sqrt(amplified_snr(amplitude_during(heard, block, made.gains),
                                                   amplitude_during(next, block, made.gains))));
    made.channel.snr_db = gains_effective_snr_db(made.channel.modulation, gains, made.gains);
    return made;
}

radio_signal radio_signal_amplify(const radio_signal *heard, const radio_model *link, uint64_t key,
                                  uint64_t frame) {
    assert(!heard->cell_bits && !link->erases);
    radio_model hop = *link;
    hop.modulation = heard->channel.modulation;
    radio_signal next = draw_channel(&hop, key, frame, heard->bits); // only for its gains
    radio_signal made = join_channels(heard, &next);
    size_t symbols = signal_symbols(heard);
    float heard_step = (float)signal_step(heard), step = (float)signal_step(&made);
    float amplitudes[MODEM_CHUNK], next_amplitudes[MODEM_CHUNK], noise[MODEM_CHUNK];
    for (size_t first = 0; first < symbols; first += MODEM_CHUNK) {
        size_t count = count_before(first, symbols, MODEM_CHUNK);
        signal_amplitudes(heard, first, count, amplitudes);
        signal_amplitudes(&next, first, count, next_amplitudes);
        for (size_t sample = first; sample < radio_signal_samples(heard); sample += symbols) {
            draw_noise(key, frame, sample, count, noise);
            pick_kernel()->amplify(heard->samples + sample, heard_step, amplitudes, next_amplitudes,
                                   noise, count, step, made.samples + sample);
        }
    }
    radio_signal_clear(&next);
    return made;
}

static void demap(const radio_signal *self, int16_t *llr) {
    const modem *used = modem_of(self->channel.modulation);
    size_t symbols = signal_symbols(self);
    float step = (float)signal_step(self), amplitudes[MODEM_CHUNK];
    int16_t rows[MODEM_MAX_LABEL_BITS][MODEM_CHUNK];
    for (size_t first = 0; first < symbols; first += MODEM_CHUNK) {
        size_t count = count_before(first, symbols, MODEM_CHUNK);
        signal_amplitudes(self, first, count, amplitudes);
        for (unsigned dimension = 0; dimension < used->dimensions; dimension++) {
            pick_kernel()->demap(used, self->samples + dimension * symbols + first, step,
                                 amplitudes, count, rows);
            for (unsigned place = 0; place < modem_label_bits(used); place++) {
                size_t start = modem_row_start(used, symbols, dimension, place) + first;
                if (start < self->bits)
                    memcpy(llr + start, rows[place],
                           count_before(start, self->bits, count) * sizeof *llr);
            }
        }
    }
}

void radio_signal_demodulate(const radio_signal *self, int16_t *llr) {
    if (signal_is_plain(self))
        channel_demodulate(self->channel, self->samples, self->bits, llr);
    else if (self->cell_bits)
        signal_demodulate_cells(self, llr);
    else
        demap(self, llr);
}
