// Runs a schedule: the functions of a layered_kernel, for either value of `wide`.
#pragma once
#include "coding/decode/kernels/narrow_layer.h"
#include "coding/decode/kernels/staged_edge.h"

typedef struct {
    vector counts;   // in each lane's top byte
    unsigned chunks; // in those counts
} lane_counts;

// The lanes of a layer's last chunk that hold checks.
INLINE lane_mask last_lanes(bool wide, const schedule *plan) {
    return UINT64_MAX >> (64 - (plan->z - (plan->chunks - 1) * lane_count(wide)));
}

INLINE void lane_counts_flush(bool wide, lane_counts *self, uint32_t *totals) {
    uint8_t counts[VECTOR_BYTES];
    vector_store(counts, self->counts);
    for (size_t lane = 0; lane < lane_count(wide); lane++)
        totals[lane] += counts[(lane + 1) * lane_bytes(wide) - 1];
    *self = (lane_counts){0};
}

INLINE void lane_counts_layer(bool wide, lane_counts *self, const check_state *checks,
                              size_t chunks, vector last, uint32_t *totals) {
    for (size_t c = 0; c < chunks; c++) {
        vector parity =
            vector_load(wide ? &checks[c].sum_product.parity : &checks[c].min_sum.parity);
        if (c + 1 == chunks)
            parity &= last;
        self->counts = bytes_subtract(self->counts, bytes_negative(parity));
        if (++self->chunks == UINT8_MAX)
            lane_counts_flush(wide, self, totals);
    }
}

FOR_ONE_WIDTH void iterate_in_groups(bool wide, size_t width, size_t chunks, const schedule *plan,
                                     const decoder_memory *work, uint32_t *violations) {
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
    lane_counts violated = {0};
    const staged_edge *staged_edges = plan->staged_edges;
    for (const layer *each = plan->layers; each < plan->layers + plan->layer_count; each++) {
        row.degree = each->degree;
        row.old = work->zeros ? (const vector *)work->zeros : row.messages;
        for (size_t d = 0; d < each->staged_edge_count; d++)
            staged_edge_begin(wide, plan->z, row.beliefs, staged_edges + d);
        update_checks(wide, width, row, repeat);
        lane_counts_layer(wide, &violated, row.checks, chunks, last, violations);
        for (size_t d = 0; d < each->staged_edge_count; d++)
            staged_edge_end(wide, plan, row.beliefs, staged_edges++, row.messages);
        row.reads += row.degree * chunks;
        row.messages += row.degree * chunks;
        row.writes += row.degree;
        row.syndrome += chunks;
    }
    lane_counts_flush(wide, &violated, violations);
}

FOR_ONE_WIDTH void iterate_narrow(bool wide, narrow_kind kind, const schedule *plan,
                                  const decoder_memory *work, uint32_t *violations) {
    layer_view row = {.beliefs = work->beliefs,
                      .reads = plan->reads,
                      .writes = plan->writes,
                      .syndrome = work->syndrome,
                      .messages = (vector *)work->messages,
                      .phis = (vector *)work->scratch};
    const vector *zeros = (const vector *)work->zeros;
    size_t repeat = plan->rotates ? plan->z * lane_bytes(wide) : 0;
    const staged_edge *staged_edges = plan->staged_edges;
    const layer *each = plan->layers, *end = each + plan->layer_count;
    while (each < end) {
        const layer *flush_at = end - each > UINT8_MAX ? each + UINT8_MAX : end;
        lane_counts violated = {0};
        for (; each < flush_at; each++, row.syndrome++) {
            row.degree = each->degree;
            row.old = zeros ? zeros : row.messages;
            size_t staged = kind == NARROW_GENERAL ? each->staged_edge_count : 0;
            for (size_t d = 0; d < staged; d++)
                staged_edge_begin(wide, plan->z, row.beliefs, staged_edges + d);
            vector parity = update_narrow_layer(wide, kind, row, repeat);
            for (size_t d = 0; d < staged; d++)
                staged_edge_end(wide, plan, row.beliefs, staged_edges++, row.messages);
            violated.counts = bytes_subtract(violated.counts, bytes_negative(parity));
            row.reads += row.degree;
            row.writes += row.degree;
            row.messages += row.degree;
        }
        lane_mask used = last_lanes(wide, plan);
        violated.counts &= wide ? words_from_mask(used) : bytes_from_mask(used);
        lane_counts_flush(wide, &violated, violations);
    }
}

INLINE void layered_iterate(bool wide, const schedule *plan, const decoder_memory *work,
                            uint32_t *violations) {
    if (plan->chunks == 1 && (plan->rotates || plan->staged_edges))
        iterate_narrow(wide, NARROW_GENERAL, plan, work, violations);
    else if (plan->chunks == 1 && plan->prefetches)
        iterate_narrow(wide, NARROW_PREFETCHED, plan, work, violations);
    else if (plan->chunks == 1)
        iterate_narrow(wide, NARROW_IN_PLACE, plan, work, violations);
    else if (plan->chunks == 2)
        iterate_in_groups(wide, 2, 2, plan, work, violations);
    else if (plan->chunks % WIDEST_GROUP == 0)
        iterate_in_groups(wide, WIDEST_GROUP, plan->chunks, plan, work, violations);
    else
        iterate_in_groups(wide, 2, plan->chunks, plan, work, violations);
}

INLINE lane_mask verify_chunks(bool wide, size_t chunks, const schedule *plan,
                               const decoder_memory *work, lane_mask wanted, uint32_t *cursor) {
    lane_mask broken = 0, folded = 0, last = last_lanes(wide, plan);
    size_t i = *cursor;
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
        if (broken != folded) {
            for (size_t half = lane_count(wide) / 2; half >= plan->frames; half /= 2)
                broken |= broken >> half;
            folded = broken;
            if ((broken & wanted) == wanted)
                break;
        }
        i = i + 1 == plan->layer_count ? 0 : i + 1;
    }
    *cursor = (uint32_t)i;
    return broken & UINT64_MAX >> (64 - plan->frames);
}

INLINE lane_mask layered_verify(bool wide, const schedule *plan, const decoder_memory *work,
                                lane_mask wanted, uint32_t *cursor) {
    return plan->chunks == 1 ? verify_chunks(wide, 1, plan, work, wanted, cursor)
                             : verify_chunks(wide, plan->chunks, plan, work, wanted, cursor);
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

INLINE void layered_decide(bool wide, const uint8_t *beliefs, size_t count, uint8_t *bits) {
    for (size_t at = 0; at < count; at += lane_count(wide)) {
        lane_mask signs = lane_signs(wide, vector_load(beliefs + at * lane_bytes(wide)));
        memcpy(bits + at / 8, &signs, lane_count(wide) / 8);
    }
}

INLINE void layered_pack(bool wide, const uint8_t *beliefs, size_t count, uint8_t *packed) {
    const size_t lane_bits = 8 * (size_t)lane_bytes(wide);
    const vector tops = wide ? words_of(0x8000) : bytes_of(0x80);
    for (size_t first = 0; first < count; first += lane_bits, packed += VECTOR_BYTES) {
        vector bits = bytes_of(0);
        UNROLLED(8)
        for (size_t i = 0; i < lane_bits; i++) {
            vector belief = vector_load(beliefs + (first + i) * VECTOR_BYTES);
            bits = vector_select(tops, belief, (vector)((words)bits >> 1));
        }
        vector_store(packed, bits);
    }
}

INLINE void layered_clear(bool wide, uint8_t *vectors, size_t count, lane_mask lanes) {
    vector kept = wide ? words_from_mask(~lanes) : bytes_from_mask(~lanes);
    UNROLLED(4) for (size_t i = 0; i < count; i++)((vector *)vectors)[i] &= kept;
}
