// What a staged edge needs before and after its layer's update.
#pragma once
#include "coding/decode/kernels/layer_update.h"

// The vector that starts at this lane of a slot, which may be up to a turn past its end.
INLINE vector load_rotated(bool wide, const uint8_t *slot, size_t z, size_t lane) {
    return vector_load(slot + (lane < z ? lane : lane - z) * lane_bytes(wide));
}

INLINE void staged_edge_begin(bool wide, size_t z, uint8_t *beliefs, const staged_edge *edge) {
    uint8_t *copy = beliefs + edge->copy;
    for (size_t lane = 0; lane < z; lane += lane_count(wide))
        vector_store(copy + lane * lane_bytes(wide),
                     load_rotated(wide, beliefs + edge->column, z, lane + edge->skew_before));
    const int16_t certain = CERTAIN_ZERO(wide);
    if (edge->absent_lane != UINT32_MAX)
        memcpy(copy + edge->absent_lane * lane_bytes(wide), &certain, lane_bytes(wide));
}

// What a saturated belief does not take in comes off the message too.
INLINE vector add_change(bool wide, vector belief, vector before, vector after, vector *message) {
    vector change = wide ? words_subtract(after, before) : bytes_subtract(after, before);
    vector sum = wide ? words_add_saturated(belief, change) : bytes_add_saturated(belief, change);
    *message = wide ? words_add(*message, words_subtract(sum, words_add(belief, change)))
                    : bytes_add(*message, bytes_subtract(sum, bytes_add(belief, change)));
    return sum;
}

INLINE void staged_edge_end(bool wide, const schedule *plan, uint8_t *beliefs,
                            const staged_edge *edge, vector *messages) {
    size_t size = lane_bytes(wide), z = plan->z, absent = edge->absent_lane;
    uint8_t *column = beliefs + edge->column;
    vector *result = (vector *)(beliefs + edge->result);
    const vector *copy = (const vector *)(beliefs + edge->copy);
    if (absent != UINT32_MAX)
        memcpy((uint8_t *)result + absent * size, (const uint8_t *)copy + absent * size, size);
    for (size_t c = 0; c < plan->chunks; c++) {
        vector belief = load_rotated(wide, column, z, c * lane_count(wide) + edge->skew_after);
        result[c] = add_change(wide, belief, copy[c], result[c],
                               messages + edge->position * plan->chunks + c);
    }
    memcpy(column, result, plan->chunks * sizeof *result);
    if (plan->rotates)
        vector_store(column + z * size, result[0]);
}
