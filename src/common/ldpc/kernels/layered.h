// Runs a schedule with either check rule. `wide` is a constant at every call: true for sum-product
// on words, false for min-sum on bytes.
#pragma once
#include "ldpc/kernels/min_sum.h"
#include "ldpc/kernels/sum_product.h"

typedef union {
    sum_product_check sum_product;
    min_sum_check min_sum;
} check_state;

// The chunks that go through a loop together: as many as the registers hold.
enum { WIDEST_GROUP = VECTOR_BYTES == 64 ? 4 : 2 };

typedef struct {
    vector counts;   // in each lane's top byte
    unsigned chunks; // in those counts
} tally;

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

INLINE void tally_flush(bool wide, tally *self, uint32_t *totals) {
    uint8_t counts[VECTOR_BYTES];
    vector_store(counts, self->counts);
    for (size_t lane = 0; lane < lane_count(wide); lane++)
        totals[lane] += counts[(lane + 1) * lane_bytes(wide) - 1];
    *self = (tally){0};
}

INLINE void tally_layer(bool wide, tally *self, const check_state *checks, size_t chunks,
                        vector last, uint32_t *totals) {
    for (size_t c = 0; c < chunks; c++) {
        vector parity =
            vector_load(wide ? &checks[c].sum_product.parity : &checks[c].min_sum.parity);
        if (c + 1 == chunks)
            parity &= last;
        self->counts = bytes_subtract(self->counts, bytes_negative(parity));
        if (++self->chunks == UINT8_MAX)
            tally_flush(wide, self, totals);
    }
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

#define EACH_CHUNK(c) _Pragma("GCC unroll 4") for (size_t c = width; c-- > 0;)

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
        vector *to = (vector *)(row.beliefs + row.writes[e]) + first, belief;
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
                       vector *messages) {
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

INLINE void iterate_in_groups(bool wide, size_t width, size_t chunks, const schedule *plan,
                              const workspace *work, uint32_t *violations) {
    layer_view row = {.chunks = chunks,
                      .beliefs = work->beliefs,
                      .reads = plan->reads,
                      .writes = plan->writes,
                      .syndrome = work->syndrome,
                      .messages = (vector *)work->messages,
                      .checks = (check_state *)work->scratch};
    row.phis = (vector *)(row.checks + chunks);
    size_t repeat = plan->rotates ? plan->z * lane_bytes(wide) : 0;
    lane_mask used = last_lanes(wide, plan);
    vector last = wide ? words_from_mask(used) : bytes_from_mask(used);
    tally violated = {0};
    const detour *detours = plan->detours;
    for (const layer *each = plan->layers; each < plan->layers + plan->layer_count; each++) {
        row.degree = each->degree;
        row.old = work->zeros ? (const vector *)work->zeros : row.messages;
        for (size_t d = 0; d < each->detour_count; d++)
            detour_begin(wide, plan->z, row.beliefs, detours + d);
        update_checks(wide, width, row, repeat);
        tally_layer(wide, &violated, row.checks, chunks, last, violations);
        for (size_t d = 0; d < each->detour_count; d++)
            detour_end(wide, plan, row.beliefs, detours++, row.messages);
        row.reads += row.degree * chunks;
        row.messages += row.degree * chunks;
        row.writes += row.degree;
        row.syndrome += chunks;
    }
    tally_flush(wide, &violated, violations);
}

INLINE void layered_iterate(bool wide, const schedule *plan, const workspace *work,
                            uint32_t *violations) {
    if (plan->chunks == 1)
        iterate_in_groups(wide, 1, 1, plan, work, violations);
    else if (plan->chunks == 2)
        iterate_in_groups(wide, 2, 2, plan, work, violations);
    else if (plan->chunks % WIDEST_GROUP == 0)
        iterate_in_groups(wide, WIDEST_GROUP, plan->chunks, plan, work, violations);
    else
        iterate_in_groups(wide, 2, plan->chunks, plan, work, violations);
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
                parity ^= vector_load(work->beliefs + reads[e * chunks + c]);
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
