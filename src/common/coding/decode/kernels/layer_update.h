// Updates one layer with either check rule. `wide` is a constant at every call: true for
// sum-product on words, false for min-sum on bytes. So is `width`, a number of chunks.
#pragma once
#include "coding/decode/kernels/min_sum.h"
#include "coding/decode/kernels/sum_product.h"

typedef union {
    sum_product_check sum_product;
    min_sum_check min_sum;
} check_state;

// The chunks that go through a loop together: as many as the registers hold.
enum { WIDEST_GROUP = VECTOR_BYTES == 64 ? 4 : 2 };

#define CERTAIN_ZERO(wide) ((wide) ? PHI_ORIGIN : INT8_MAX)

INLINE uint32_t lane_bytes(bool wide) {
    return wide ? 2 : 1;
}
INLINE uint32_t lane_count(bool wide) {
    return VECTOR_BYTES / lane_bytes(wide);
}
INLINE lane_mask lane_signs(bool wide, vector value) {
    return wide ? words_signs(value) : bytes_signs(value);
}

// One layer's share of the schedule and the memory. Its arrays go by edge, then by chunk.
typedef struct {
    size_t degree, chunks;
    uint8_t *beliefs;
    const uint32_t *reads, *writes;
    const lane_mask *syndrome;
    const vector *old;
    vector *messages; // between the two passes, the checks' inputs
    vector *phis;
    check_state *checks;
} layer_view;

// Sanitizing a copy for each width takes minutes to compile, so such a build has one for all.
#ifdef __SANITIZE_ADDRESS__
#define FOR_ONE_WIDTH static __attribute__((noinline, noclone))
#define UNROLLED(times) PRAGMA(GCC unroll 1)
#else
#define FOR_ONE_WIDTH INLINE
#define UNROLLED(times) PRAGMA(GCC unroll times)
#endif
#define PRAGMA(text) _Pragma(#text)
#define EACH_CHUNK(c) UNROLLED(4) for (size_t c = width; (c)-- > 0;)

// Takes in the inputs of `width` chunks from `first` on.
INLINE void absorb_chunks(bool wide, size_t width, layer_view row, size_t first) {
    sum_product_check sums[WIDEST_GROUP];
    min_sum_check mins[WIDEST_GROUP];
    EACH_CHUNK(c) {
        sums[c] = sum_product_begin(row.syndrome[first + c]);
        mins[c] = min_sum_begin(row.syndrome[first + c]);
    }
    for (size_t at = first; at < row.degree * row.chunks; at += row.chunks) {
        EACH_CHUNK(c) {
            vector belief = vector_load(row.beliefs + row.reads[at + c]), old = row.old[at + c];
            row.messages[at + c] =
                wide ? sum_product_absorb(sums + c, belief, old, row.phis + at + c)
                     : min_sum_absorb(mins + c, belief, old);
        }
    }
    EACH_CHUNK(c) {
        if (wide)
            row.checks[first + c].sum_product = sum_product_finish(sums[c]);
        else
            row.checks[first + c].min_sum = min_sum_finish(mins[c]);
    }
}

// Chunk `first` is stored last, and a second time `repeat` bytes on, unless that is 0.
INLINE void emit_chunks(bool wide, size_t width, layer_view row, size_t first, size_t repeat) {
    sum_product_check sums[WIDEST_GROUP];
    min_sum_check mins[WIDEST_GROUP];
    EACH_CHUNK(c) {
        sums[c] = row.checks[first + c].sum_product;
        mins[c] = row.checks[first + c].min_sum;
    }
    size_t size = row.degree * row.chunks;
    for (size_t e = 0, at = first; e < row.degree; e++, at += row.chunks) {
        vector *to = (vector *)(row.beliefs + row.writes[e]) + first, belief = bytes_of(0);
        EACH_CHUNK(c) {
            // The next layer's operands arrive while this pass, which misses no cache, computes.
            __builtin_prefetch(row.messages + size + at + c);
            __builtin_prefetch(row.beliefs + row.reads[size + at + c]);
            vector *message = row.messages + at + c;
            to[c] = belief = wide ? sum_product_emit(sums + c, row.phis[at + c], message)
                                  : min_sum_emit(mins + c, message);
        }
        if (repeat)
            vector_store((uint8_t *)to + repeat, belief);
    }
}

// Every chunk reads before any writes, since writing rotates the slots. Chunk 0 is written last:
// its repeat replaces the unused lanes of the last chunk.
INLINE void update_checks(bool wide, size_t width, layer_view row, size_t repeat) {
    size_t grouped = row.chunks - row.chunks % width;
    for (size_t first = 0; first < grouped; first += width)
        absorb_chunks(wide, width, row, first);
    for (size_t c = grouped; c < row.chunks; c++)
        absorb_chunks(wide, 1, row, c);
    for (size_t c = grouped; c < row.chunks; c++)
        emit_chunks(wide, 1, row, c, 0);
    for (size_t first = grouped - width; first > 0; first -= width)
        emit_chunks(wide, width, row, first, 0);
    emit_chunks(wide, width, row, 0, repeat);
}
