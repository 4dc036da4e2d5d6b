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

const char *ladder_fingerprint(const ladder *self) {
    return self->fingerprint;
}

static unsigned first_request(const ladder *self, double capacity) {
    unsigned rungs = 0;
    while (rungs <= self->rung_count && !(self->rungs[rungs].capacity <= capacity))
        rungs++;
    return rungs;
}

// What a frame needs strays from the mean by about 0.8 sqrt(length) bits. A further request adds
// somewhat more than that, and also half of all that was added before, so that a poor decoder or a
// wrong capacity costs few requests. IEEE 754 fixes every bit of a square root.
unsigned ladder_rungs_to_ask(const ladder *self, double capacity, unsigned held) {
    unsigned first = first_request(self, capacity), plain = self->rung_count + 1;
    if (held >= self->rung_count)
        return plain;
    if (held < first)
        return first < plain && ladder_bits(self, first) < self->message_bits ? first : plain;
    uint32_t bits = ladder_bits(self, held);
    double wanted = bits + sqrt(self->length) + (bits - ladder_bits(self, first)) / 2.0;
    unsigned rungs = held + 1;
    while (rungs < self->rung_count && ladder_bits(self, rungs) < wanted)
        rungs++;
    return rungs;
}
