// Lays a quasi-cyclic matrix out for a layered kernel, with the memory to decode in.
#pragma once
#include "coding/decode/kernels/kernels.h"

// The memory up to which a decoder counts on its core's second-level cache.
enum { CACHE_BYTES = 512 * 1024 };

// One check that lacks the bit which its circulant would give it.
typedef struct {
    uint32_t edge, lane; // `edge` indexes the matrix's edges
} absent_edge;

typedef struct {
    schedule plan;
    decoder_memory work;
    uint32_t *rotation; // per column: the bit in lane 0 of its slot, between iterations
    uint32_t *natural;  // by column and chunk: the offsets that read the bits in their own order
    uint8_t *zeros;     // one layer's messages, for `work.zeros`
} layout;

// `absent` may be NULL. Column c has the slot at c * plan.slot_bytes.
layout *layout_create(const qc_matrix *matrix, const absent_edge *absent,
                      const layered_kernel *kernel);
void layout_destroy(layout *self);
