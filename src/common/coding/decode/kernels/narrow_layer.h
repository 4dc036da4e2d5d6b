// Updates a layer of one chunk. Short codes spend their time here, with no other chunks to share
// the loops' overhead, so the checks stay in registers and nothing is prefetched without need.
#pragma once
#include "coding/decode/kernels/layer_update.h"

// What a schedule of such layers needs. It is a constant at every call.
typedef enum {
    NARROW_GENERAL,    // slots rotate, and edges may be staged
    NARROW_IN_PLACE,   // each edge writes the vector that it read
    NARROW_PREFETCHED, // the same, in more memory than the caches hold
} narrow_kind;

// Returns the checks' parities, in the sign bits.
INLINE vector update_narrow_layer(bool wide, narrow_kind kind, layer_view row, size_t repeat) {
    sum_product_check sum = sum_product_begin(*row.syndrome);
    min_sum_check min = min_sum_begin(*row.syndrome);
    UNROLLED(2) for (size_t e = 0; e < row.degree; e++) {
        vector belief = vector_load(row.beliefs + row.reads[e]);
        row.messages[e] = wide ? sum_product_absorb(&sum, belief, row.old[e], row.phis + e)
                               : min_sum_absorb(&min, belief, row.old[e]);
    }
    sum = sum_product_finish(sum);
    min = min_sum_finish(min);
    UNROLLED(2) for (size_t e = 0; e < row.degree; e++) {
        uint8_t *to = row.beliefs + (kind == NARROW_GENERAL ? row.writes[e] : row.reads[e]);
        vector belief = wide ? sum_product_emit(&sum, row.phis[e], row.messages + e)
                             : min_sum_emit(&min, row.messages + e);
        *(vector *)to = belief;
        if (kind == NARROW_GENERAL)
            vector_store(to + repeat, belief);
        if (kind == NARROW_PREFETCHED) {
            __builtin_prefetch(row.messages + e + PREFETCH_EDGES);
            __builtin_prefetch(row.beliefs + row.reads[e + PREFETCH_EDGES]);
        }
    }
    return wide ? sum.parity : min.parity;
}
