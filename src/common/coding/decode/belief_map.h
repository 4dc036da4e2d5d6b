// Moves frames into and out of a layered kernel's memory, where their bits lie scattered.
#pragma once
#include "coding/decode/kernels/kernels.h"

typedef struct {
    const layered_kernel *kernel;
    size_t bits;
    uint8_t *beliefs;
    uint32_t *offsets; // by bit, in bytes, for frame 0; frame f lies f lanes further
    bool in_order;     // bit i has vector i to itself, and zeros follow: faster to store
} belief_map;

#define EACH_LANE_OF(mask, lane)                                                           \
    for (lane_mask left_ = (mask), lane; left_ && ((lane) = __builtin_ctzll(left_), true); \
         left_ &= left_ - 1)

// Both work on frames[f] for each bit f of `chosen`.
void belief_map_load(const belief_map *self, decoder_frame *const *frames, lane_mask chosen);
// Writes their words and, once they have `ended`, the posteriors that they ask for.
void belief_map_store(const belief_map *self, decoder_frame *const *frames, lane_mask chosen,
                      bool ended);

// Copies the beliefs at these offsets side by side.
void beliefs_gather(const layered_kernel *kernel, const uint8_t *beliefs, const uint32_t *offsets,
                    size_t count, uint8_t *to);
// Turns beliefs that lie side by side into LLRs with the same signs.
void beliefs_to_llr(const layered_kernel *kernel, const uint8_t *beliefs, size_t count,
                    int16_t *llr);
