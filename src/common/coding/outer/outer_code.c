#include "coding/outer/outer_code.h"

#include "base/bits.h"
#include "base/memory.h"
#include "coding/outer/bch.h"
#include "coding/outer/crc.h"

#include <math.h>
#include <string.h>

enum { LENGTH_PER_OUTER_BIT = 200 }; // a long code's outer code costs under 0.5% of its length

struct outer_code {
    outer_code_layout layout;
    uint64_t crc_offset;
    bch *outer; // NULL when there is none
};

static unsigned plan_outer_errors(uint32_t information_bits, uint32_t length) {
    int64_t per_error = bch_bits_per_error(information_bits);
    int64_t least_payload = (int64_t)information_bits - (length - 1) / LENGTH_PER_OUTER_BIT;
    int64_t room = information_bits - (least_payload + 7) / 8 * 8 - OUTER_CRC_BITS;
    // That budget leaves a short code nothing, yet it has a floor too.
    int64_t errors = lround(sqrt(length) / 16);
    if (errors < room / per_error)
        errors = room / per_error;
    int64_t affordable = ((int64_t)information_bits - OUTER_CRC_BITS) / 4 / per_error;
    if (errors > affordable)
        errors = affordable > 0 ? affordable : 0;
    unsigned most = bch_max_errors(information_bits);
    return errors < most ? (unsigned)errors : most;
}

outer_code_layout outer_code_plan(uint32_t information_bits, uint32_t length,
                                  bool with_outer_code) {
    outer_code_layout layout = {0};
    layout.outer_errors = with_outer_code ? plan_outer_errors(information_bits, length) : 0;
    layout.outer_bits = layout.outer_errors * bch_bits_per_error(information_bits);
    uint32_t room = information_bits - layout.outer_bits;
    if (room >= OUTER_CRC_BITS + 8)
        layout.payload_bits = (room - OUTER_CRC_BITS) / 8 * 8;
    else if (room >= 16)
        layout.payload_bits = 8;
    layout.crc_bits = room - layout.payload_bits;
    return layout;
}

outer_code *outer_code_create(outer_code_layout layout) {
    outer_code *self = NEW(outer_code);
    self->layout = layout;
    // A decoder makes the all-zero word of silence, so zeros get a CRC of all ones.
    uint8_t *zeros = bits_create(layout.payload_bits);
    self->crc_offset = ~crc64(zeros, layout.payload_bits / 8);
    free(zeros);
    if (layout.outer_errors)
        self->outer = bch_create(layout.payload_bits + layout.crc_bits + layout.outer_bits,
                                 layout.outer_errors);
    return self;
}

void outer_code_destroy(outer_code *self) {
    if (!self)
        return;
    bch_destroy(self->outer);
    free(self);
}

static uint64_t payload_crc(const outer_code *self, const uint8_t *payload) {
    return crc64(payload, self->layout.payload_bits / 8) ^ self->crc_offset;
}

void outer_code_protect(const outer_code *self, const uint8_t *payload, uint8_t *information) {
    const outer_code_layout *layout = &self->layout;
    size_t whole_bytes = layout->payload_bits / 8;
    size_t bytes = bits_bytes(layout->payload_bits + layout->crc_bits + layout->outer_bits);
    memcpy(information, payload, whole_bytes);
    memset(information + whole_bytes, 0, bytes - whole_bytes);
    if (!layout->crc_bits) {
        bits_copy(information, 8 * whole_bytes, payload, 8 * whole_bytes, layout->payload_bits % 8);
        return;
    }
    uint64_t crc = payload_crc(self, payload);
    bits_copy(information, layout->payload_bits, (const uint8_t *)&crc, 0, layout->crc_bits);
    if (self->outer)
        bch_encode(self->outer, information);
}

bool outer_code_accepts(const outer_code *self, const uint8_t *information) {
    uint64_t crc = payload_crc(self, information);
    return bits_distance((const uint8_t *)&crc, information + self->layout.payload_bits / 8,
                         self->layout.crc_bits) == 0;
}

bool outer_code_parity_holds(const outer_code *self, const uint8_t *information) {
    return !self->outer || bch_holds(self->outer, information);
}

unsigned outer_code_correct(const outer_code *self, uint8_t *information) {
    int changed = self->outer ? bch_correct(self->outer, information) : 0;
    return changed > 0 && outer_code_accepts(self, information) ? (unsigned)changed : 0;
}
