#include "support/codec_trial.h"

#include "base/bits.h"
#include "base/memory.h"
#include "base/numeric/random_bits.h"
#include "support/testing.h"

code *open_code(code_spec spec) {
    failure why;
    code *opened = code_open(&spec, &why);
    if (!opened)
        print_error("%s\n", why.message);
    assert_non_null(opened);
    return opened;
}

codec_trial trial_create(const code *source, codec *coder, uint64_t number) {
    const code_facts *facts = code_describe(source);
    codec_trial self = {.source = source,
                        .coder = coder,
                        .number = number,
                        .payload = bits_create(facts->payload_bits),
                        .word = bits_create(facts->word_bits),
                        .llr = memory_aligned(facts->length, sizeof(int16_t))};
    self.frame = (codec_frame){.llr = self.llr,
                               .max_iterations = 100,
                               .information = bits_create(facts->information_bits),
                               .payload = bits_create(facts->payload_bits),
                               .word = bits_create(facts->word_bits)};
    random_bits(number, self.payload, facts->payload_bits);
    codec_encode(coder, self.payload, self.word);
    const uint8_t *sent = codec_transmitted(coder, self.word);
    for (size_t i = 0; i < facts->length; i++)
        self.llr[i] = bits_get(sent, i) ? -8 * LLR_UNIT : 8 * LLR_UNIT;
    return self;
}

void trial_release(codec_trial *self) {
    for (size_t i = 0; i < self->frame.bin_count; i++)
        free((void *)self->frame.bins[i].bits);
    free(self->frame.information);
    free(self->frame.payload);
    free(self->frame.word);
    free(self->payload);
    free(self->word);
    free(self->llr);
}

void trial_transmit(codec_trial *self, channel_state channel) {
    size_t length = code_describe(self->source)->length;
    int16_t *samples = memory_aligned(length, sizeof *samples);
    channel_transmit(channel, 1, self->number, codec_transmitted(self->coder, self->word), length,
                     samples);
    channel_demodulate(channel, samples, length, self->llr);
    free(samples);
}

void trial_add_bin(codec_trial *self, unsigned layer, bin_form forward) {
    bin_kind kind = {layer, forward};
    uint8_t *bits = bits_create(code_bin_bits(self->source, kind));
    codec_bin(self->coder, self->word, kind, bits);
    self->frame.bins[self->frame.bin_count++] = (known_bin){kind, bits};
}

bool trial_delivered(const codec_trial *self) {
    const code_facts *facts = code_describe(self->source);
    if (!self->frame.decoded)
        return false;
    assert_memory_equal(self->frame.payload, self->payload, bits_bytes(facts->payload_bits));
    assert_memory_equal(self->frame.word, self->word, bits_bytes(facts->word_bits));
    return true;
}

bool trial_decode(codec_trial *self) {
    codec_decode(self->coder, &self->frame, 1);
    return trial_delivered(self);
}

unsigned count_delivered(const code *source, channel_state channel, const bin_kind *bins,
                         size_t bin_count, unsigned frames) {
    codec *coder = codec_create(source, ALGORITHM_SUM_PRODUCT);
    unsigned delivered = 0;
    for (unsigned number = 0; number < frames; number++) {
        codec_trial trial = trial_create(source, coder, number);
        trial_transmit(&trial, channel);
        for (size_t i = 0; i < bin_count; i++)
            trial_add_bin(&trial, bins[i].layer, bins[i].form);
        delivered += trial_decode(&trial);
        trial_release(&trial);
    }
    codec_destroy(coder);
    return delivered;
}
