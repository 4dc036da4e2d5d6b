// Runs a schedule with either check rule. `wide` is a constant at every call: true for sum-product
// on words, false for min-sum on bytes.
#pragma once
#include "ldpc/kernels/min_sum.h"
#include "ldpc/kernels/sum_product.h"

typedef union {
    sum_product_check sum_product;
    min_sum_check min_sum;
} check_state;

// Where an iteration has got to.
typedef struct {
    const uint32_t *reads, *writes;
    const lane_mask *syndrome;
    vector *messages;
    vector violations; // a count in each byte
    unsigned tallied;  // chunks in those counts
} sweep;

INLINE uint32_t lane_bytes(bool wide) {
    return wide ? 2 : 1;
}
INLINE uint32_t lane_count(bool wide) {
    return VECTOR_BYTES / lane_bytes(wide);
}
INLINE lane_mask lane_signs(bool wide, vector value) {
    return wide ? words_signs(value) : bytes_signs(value);
}

// The lanes of a layer's last chunk that hold checks.
INLINE lane_mask last_lanes(bool wide, const schedule *plan) {
    return UINT64_MAX >> (64 - (plan->z - (plan->chunks - 1) * lane_count(wide)));
}

INLINE void flush_violations(bool wide, sweep *at, uint32_t *totals) {
    uint8_t counts[VECTOR_BYTES];
    vector_store(counts, at->violations);
    for (size_t lane = 0; lane < lane_count(wide); lane++)
        totals[lane] += counts[(lane + 1) * lane_bytes(wide) - 1];
    at->violations = bytes_of(0);
    at->tallied = 0;
}

// Takes in one chunk's inputs, and returns their parity.
INLINE vector absorb_chunk(bool wide, size_t degree, const uint8_t *beliefs, const uint32_t *reads,
                           const vector *old, lane_mask syndrome, vector *kept,
                           check_state *state) {
    if (wide) {
        sum_product_check check = sum_product_begin(syndrome);
        for (size_t e = 0; e < degree; e++)
            sum_product_absorb(&check, vector_load(beliefs + reads[e]), old[e], kept + 2 * e);
        sum_product_finish(&check);
        state->sum_product = check;
        return check.parity;
    }
    min_sum_check check = min_sum_begin(syndrome);
    for (size_t e = 0; e < degree; e++)
        min_sum_absorb(&check, vector_load(beliefs + reads[e]), old[e], kept + e);
    min_sum_finish(&check);
    state->min_sum = check;
    return check.parity;
}

// Each belief is stored a second time, `repeat` bytes on, unless that is 0.
INLINE void emit_chunk(bool wide, size_t degree, uint8_t *beliefs, const uint32_t *writes,
                       size_t repeat, vector *messages, const vector *kept, check_state check) {
    for (size_t e = 0; e < degree; e++) {
        uint8_t *to = beliefs + writes[e];
        vector belief = wide ? sum_product_emit(&check.sum_product, kept + 2 * e, messages + e)
                             : min_sum_emit(&check.min_sum, kept + e, messages + e);
        vector_store(to, belief);
        if (repeat)
            vector_store(to + repeat, belief);
    }
}

// Every chunk reads before any writes, since writing rotates the slots.
INLINE void update_layer(bool wide, const schedule *plan, const workspace *work, size_t degree,
                         vector last, sweep *at, uint32_t *violations) {
    size_t chunks = plan->chunks, stride = degree * lane_bytes(wide);
    check_state *checks = (check_state *)work->scratch;
    vector *kept = (vector *)(checks + chunks);
    const vector *old = work->zeros ? (const vector *)work->zeros : at->messages;
    for (size_t c = 0; c < chunks; c++) {
        vector parity =
            absorb_chunk(wide, degree, work->beliefs, at->reads + c * degree, old + c * degree,
                         at->syndrome[c], kept + c * stride, checks + c);
        if (c + 1 == chunks)
            parity &= last;
        at->violations = bytes_subtract(at->violations, bytes_negative(parity));
        if (++at->tallied == UINT8_MAX)
            flush_violations(wide, at, violations);
    }
    // Chunk 0 comes last: its repeat replaces the unused lanes of the last chunk.
    for (size_t c = chunks - 1; c > 0; c--)
        emit_chunk(wide, degree, work->beliefs + c * VECTOR_BYTES, at->writes, 0,
                   at->messages + c * degree, kept + c * stride, checks[c]);
    emit_chunk(wide, degree, work->beliefs, at->writes,
               plan->rotates ? plan->z * lane_bytes(wide) : 0, at->messages, kept, checks[0]);
    at->reads += chunks * degree;
    at->messages += chunks * degree;
    at->writes += degree;
    at->syndrome += chunks;
}

// The vector that starts at this lane of a slot, which may be up to a turn past its end.
INLINE vector load_rotated(bool wide, const uint8_t *slot, size_t z, size_t lane) {
    return vector_load(slot + (lane < z ? lane : lane - z) * lane_bytes(wide));
}

INLINE void detour_begin(bool wide, size_t z, uint8_t *beliefs, const detour *edge) {
    uint8_t *copy = beliefs + edge->copy;
    for (size_t lane = 0; lane < z; lane += lane_count(wide))
        vector_store(copy + lane * lane_bytes(wide),
                     load_rotated(wide, beliefs + edge->column, z, lane + edge->skew_before));
    // A certain zero leaves a check as it would be without that bit.
    const int16_t certain = wide ? PHI_ORIGIN : INT8_MAX;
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

INLINE void detour_end(bool wide, const schedule *plan, uint8_t *beliefs, const detour *edge,
                       vector *messages, size_t degree) {
    size_t size = lane_bytes(wide), z = plan->z, absent = edge->absent_lane;
    uint8_t *column = beliefs + edge->column;
    vector *result = (vector *)(beliefs + edge->result);
    const vector *copy = (const vector *)(beliefs + edge->copy);
    if (absent != UINT32_MAX)
        memcpy((uint8_t *)result + absent * size, (const uint8_t *)copy + absent * size, size);
    for (size_t c = 0; c < plan->chunks; c++) {
        vector belief = load_rotated(wide, column, z, c * lane_count(wide) + edge->skew_after);
        result[c] =
            add_change(wide, belief, copy[c], result[c], messages + c * degree + edge->position);
    }
    memcpy(column, result, plan->chunks * sizeof *result);
    if (plan->rotates)
        vector_store(column + z * size, result[0]);
}

INLINE void layered_iterate(bool wide, const schedule *shared_plan, const workspace *shared_work,
                            uint32_t *violations) {
    // Copies, which the compiler knows that no store changes.
    const schedule plan = *shared_plan;
    const workspace work = *shared_work;
    sweep at = {plan.reads, plan.writes, work.syndrome, (vector *)work.messages, bytes_of(0), 0};
    lane_mask used = last_lanes(wide, &plan);
    vector last = wide ? words_from_mask(used) : bytes_from_mask(used);
    const detour *detours = plan.detours;
    for (size_t i = 0; i < plan.layer_count; i++) {
        layer row = plan.layers[i];
        vector *messages = at.messages;
        for (size_t d = 0; d < row.detour_count; d++)
            detour_begin(wide, plan.z, work.beliefs, detours + d);
        update_layer(wide, &plan, &work, row.degree, last, &at, violations);
        for (size_t d = 0; d < row.detour_count; d++)
            detour_end(wide, shared_plan, work.beliefs, detours++, messages, row.degree);
    }
    flush_violations(wide, &at, violations);
}

INLINE lane_mask layered_verify(bool wide, const schedule *plan, const workspace *work,
                                lane_mask wanted, uint32_t *cursor) {
    lane_mask broken = 0, last = last_lanes(wide, plan);
    size_t chunks = plan->chunks, i = *cursor;
    for (size_t left = plan->layer_count; left > 0; left--) {
        layer row = plan->layers[i];
        const uint32_t *reads = plan->settled + row.first_edge * chunks;
        for (size_t c = 0; c < chunks; c++) {
            vector parity = bytes_of(0);
            for (size_t e = 0; e < row.degree; e++)
                parity ^= vector_load(work->beliefs + *reads++);
            lane_mask odd = lane_signs(wide, parity) ^ work->syndrome[i * chunks + c];
            broken |= c + 1 == chunks ? odd & last : odd;
        }
        if (broken && (broken & wanted) == wanted)
            break;
        i = i + 1 == plan->layer_count ? 0 : i + 1;
    }
    *cursor = (uint32_t)i;
    return broken;
}

INLINE void quantise_vector(bool wide, vector llr, uint8_t *beliefs) {
    if (wide) {
        vector_store(beliefs, sum_product_quantise(llr));
        return;
    }
    half_bytes narrow = __builtin_convertvector((words)min_sum_quantise(llr), half_bytes);
    memcpy(beliefs, &narrow, sizeof narrow);
}

INLINE void layered_quantise(bool wide, const int16_t *llr, size_t count, uint8_t *beliefs) {
    const size_t step = VECTOR_BYTES / sizeof *llr;
    size_t at = 0;
    for (; at + step <= count; at += step)
        quantise_vector(wide, vector_load(llr + at), beliefs + at * lane_bytes(wide));
    if (at < count) {
        vector rest = bytes_of(0);
        memcpy(&rest, llr + at, (count - at) * sizeof *llr);
        quantise_vector(wide, rest, beliefs + at * lane_bytes(wide));
    }
}

INLINE void layered_signs(bool wide, const uint8_t *beliefs, const uint32_t *offsets, size_t count,
                          lane_mask *signs) {
    for (size_t i = 0; i < count; i++)
        signs[i] = lane_signs(wide, vector_load(beliefs + offsets[i]));
}
