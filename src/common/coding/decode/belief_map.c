#include "coding/decode/belief_map.h"

#include "base/bits.h"

#include <stdalign.h>
#include <stdlib.h>
#include <string.h>

// All frames pass through a block of bits before the next, while it is in the first-level cache.
enum { BLOCK_BITS = 256 };

typedef struct {
    alignas(MAX_VECTOR_BYTES) uint8_t bytes[2 * BLOCK_BITS + MAX_VECTOR_BYTES];
} belief_block;

static size_t block_width(const belief_map *self, size_t first) {
    return self->bits - first < BLOCK_BITS ? self->bits - first : BLOCK_BITS;
}

static inline void scatter(size_t size, const uint8_t *restrict from,
                           const uint32_t *restrict offsets, size_t count, uint8_t *restrict to) {
#pragma GCC unroll 8
    for (size_t i = 0; i < count; i++)
        memcpy(to + offsets[i], from + i * size, size);
}

void belief_map_load(const belief_map *self, decoder_frame *const *frames, lane_mask chosen) {
    belief_block block;
    for (size_t first = 0; first < self->bits; first += BLOCK_BITS) {
        size_t width = block_width(self, first);
        EACH_LANE_OF(chosen, f) {
            self->kernel->quantise(frames[f]->llr + first, width, block.bytes);
            if (self->kernel->lane_bytes == 1)
                scatter(1, block.bytes, self->offsets + first, width, self->beliefs + f);
            else
                scatter(2, block.bytes, self->offsets + first, width, self->beliefs + 2 * f);
        }
    }
}

void beliefs_gather(const layered_kernel *kernel, const uint8_t *beliefs, const uint32_t *offsets,
                    size_t count, uint8_t *to) {
    if (kernel->lane_bytes == 1) {
#pragma GCC unroll 8
        for (size_t i = 0; i < count; i++)
            to[i] = beliefs[offsets[i]];
    } else {
#pragma GCC unroll 8
        for (size_t i = 0; i < count; i++)
            memcpy(to + 2 * i, beliefs + offsets[i], 2);
    }
}

static void gather_block(const belief_map *self, size_t frame, size_t first, belief_block *block) {
    size_t size = self->kernel->lane_bytes, width = block_width(self, first);
    beliefs_gather(self->kernel, self->beliefs + frame * size, self->offsets + first, width,
                   block->bytes);
    memset(block->bytes + width * size, 0, MAX_VECTOR_BYTES);
}

// Where the bits are in order, all frames' signs are packed at once, and a frame gathers whole
// lanes of them. Both have a vector each, so the first offsets serve for the packed lanes too.
static void store_decisions(const belief_map *self, decoder_frame *const *frames, lane_mask chosen,
                            size_t first) {
    const layered_kernel *kernel = self->kernel;
    size_t width = block_width(self, first), size = kernel->lane_bytes, bytes = bits_bytes(width);
    uint8_t packed[BLOCK_BITS / 8 * MAX_VECTOR_BYTES], word[BLOCK_BITS / 8];
    belief_block block;
    if (self->in_order)
        kernel->pack(self->beliefs + self->offsets[first], width, packed);
    EACH_LANE_OF(chosen, f) {
        if (self->in_order) {
            beliefs_gather(kernel, packed + f * size, self->offsets, (bytes + size - 1) / size,
                           word);
        } else {
            gather_block(self, f, first, &block);
            kernel->decide(block.bytes, width, word);
        }
        memcpy(frames[f]->word + first / 8, word, bytes);
    }
}

void belief_map_store(const belief_map *self, decoder_frame *const *frames, lane_mask chosen,
                      bool ended) {
    lane_mask soft = 0;
    EACH_LANE_OF(chosen, f) soft |= (lane_mask)(ended && frames[f]->posterior) << f;
    for (size_t first = 0; first < self->bits; first += BLOCK_BITS) {
        store_decisions(self, frames, chosen, first);
        EACH_LANE_OF(soft, f) {
            belief_block block;
            gather_block(self, f, first, &block);
            beliefs_to_llr(self->kernel, block.bytes, block_width(self, first),
                           frames[f]->posterior + first);
        }
    }
}

void beliefs_to_llr(const layered_kernel *kernel, const uint8_t *beliefs, size_t count,
                    int16_t *llr) {
    enum { SUM_PRODUCT_SCALE = 11357 }; // ln(2) / 128 * LLR_UNIT, in 16 fractional bits
    if (kernel->lane_bytes == 1) {
        for (size_t i = 0; i < count; i++)
            llr[i] = (int16_t)((int8_t)beliefs[i] * (LLR_UNIT / 4));
        return;
    }
    for (size_t i = 0; i < count; i++) {
        int16_t belief;
        memcpy(&belief, beliefs + 2 * i, sizeof belief);
        int magnitude = (abs(belief) * SUM_PRODUCT_SCALE + (1 << 15)) >> 16;
        magnitude += belief && !magnitude; // rounding must not lose the sign
        llr[i] = (int16_t)(belief < 0 ? -magnitude : magnitude);
    }
}
