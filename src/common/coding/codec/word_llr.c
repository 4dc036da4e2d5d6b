#include "coding/codec/word_llr.h"

#include "base/llr.h"
#include "coding/code_parts.h"

#include <string.h>

void word_llr_add(int16_t *restrict sum, const int16_t *restrict more, size_t count) {
    for (size_t i = 0; i < count; i++) {
        int total = sum[i] + more[i];
        total = total < LLR_CERTAIN ? total : LLR_CERTAIN;
        sum[i] = (int16_t)(total > -LLR_CERTAIN ? total : -LLR_CERTAIN);
    }
}

void word_llr_spread(const code *source, const int16_t *sent, int16_t *word) {
    const code_facts *facts = &source->facts;
    bool repeats = facts->length > facts->word_bits - facts->punctured_bits - facts->shortened_bits;
    memset(word, 0, facts->word_bits * sizeof *word);
    for (size_t i = 0; sent && i < source->sent_count; sent += source->sent[i++].count) {
        bit_range range = source->sent[i];
        if (repeats)
            word_llr_add(word + range.first, sent, range.count);
        else
            memcpy(word + range.first, sent, range.count * sizeof *word);
    }
    for (size_t i = 0; i < source->shortened_count; i++)
        for (size_t bit = 0; bit < source->shortened[i].count; bit++)
            word[source->shortened[i].first + bit] = LLR_CERTAIN;
}
