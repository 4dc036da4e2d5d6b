#include "base/bits.h"
#include "base/memory.h"
#include "coding/ladder/parts.h"

#include <assert.h>
#include <math.h>

unsigned ladder_rungs(const ladder *self) {
    return self->rung_count;
}

uint32_t ladder_bits(const ladder *self, unsigned rungs) {
    assert(rungs <= self->rung_count);
    return self->rungs[rungs].steps * self->cuts.z;
}

double ladder_capacity(const ladder *self, unsigned rungs) {
    assert(rungs <= self->rung_count);
    return self->rungs[rungs].capacity;
}

bool ladder_is_designed(const ladder *self) {
    return self->designed;
}

const char *ladder_fingerprint(const ladder *self) {
    return self->fingerprint;
}

void ladder_encode(const ladder *self, const uint8_t *word, uint8_t *bits) {
    size_t count = (size_t)self->cuts.columns * self->cuts.z;
    uint8_t *sorted = self->word_places ? bits_create(count) : NULL;
    for (size_t i = 0; sorted && i < count; i++)
        bits_set(sorted, i, bits_get(word, self->word_places[i]));
    cuts_encode(&self->cuts, self->finest, sorted ? sorted : word, bits);
    free(sorted);
}

static unsigned first_request(const ladder *self, double capacity) {
    unsigned rungs = 0;
    while (rungs <= self->rung_count && !(self->rungs[rungs].capacity <= capacity))
        rungs++;
    return rungs;
}

// What a frame needs strays from the mean by about 0.8 sqrt(length) bits, and the analysis errs
// too. A further request adds somewhat more than both, and as much again as all that was added
// before. So a poor decoder or a wrong capacity costs few requests. IEEE 754 fixes every bit of a
// square root.
unsigned ladder_rungs_to_ask(const ladder *self, double capacity, unsigned held) {
    unsigned first = first_request(self, capacity), plain = self->rung_count + 1;
    if (held >= self->rung_count)
        return plain;
    if (held < first)
        return first < plain && ladder_bits(self, first) < self->message_bits ? first : plain;
    uint32_t bits = ladder_bits(self, held);
    double stride = sqrt(self->length) + 2 * LADDER_ANALYSIS_ERROR * self->length;
    double wanted = bits + stride + (bits - ladder_bits(self, first));
    unsigned rungs = held + 1;
    while (rungs < self->rung_count && ladder_bits(self, rungs) < wanted)
        rungs++;
    return rungs;
}
