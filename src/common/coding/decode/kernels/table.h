// The entries of a decoder_kernels table, for the vector operations of the including file.
#pragma once
#include "coding/decode/kernels/flooding.h"
#include "coding/decode/kernels/layered.h"

// Each function of layered.h, for one check rule.
#define DEFINE_RULE(rule, wide)                                                             \
    static void rule##_load(const int16_t *llr, size_t count, uint8_t *beliefs) {           \
        layered_quantise(wide, llr, count, beliefs);                                        \
    }                                                                                       \
    static void rule##_iterate(const schedule *plan, const decoder_memory *work,            \
                               uint32_t *violations) {                                      \
        layered_iterate(wide, plan, work, violations);                                      \
    }                                                                                       \
    static lane_mask rule##_verify(const schedule *plan, const decoder_memory *work,        \
                                   lane_mask wanted, uint32_t *cursor) {                    \
        return layered_verify(wide, plan, work, wanted, cursor);                            \
    }                                                                                       \
    static void rule##_signs(const uint8_t *beliefs, const uint32_t *offsets, size_t count, \
                             lane_mask *signs) {                                            \
        layered_signs(wide, beliefs, offsets, count, signs);                                \
    }                                                                                       \
    static void rule##_decide(const uint8_t *beliefs, size_t count, uint8_t *bits) {        \
        layered_decide(wide, beliefs, count, bits);                                         \
    }                                                                                       \
    static void rule##_pack(const uint8_t *beliefs, size_t count, uint8_t *packed) {        \
        layered_pack(wide, beliefs, count, packed);                                         \
    }                                                                                       \
    static void rule##_clear(uint8_t *vectors, size_t count, lane_mask lanes) {             \
        layered_clear(wide, vectors, count, lanes);                                         \
    }

DEFINE_RULE(sum_product, true)
DEFINE_RULE(min_sum, false)

#define RULE_TABLE(rule, wide)                                                            \
    {                                                                                     \
        .lanes = VECTOR_BYTES / ((wide) ? 2 : 1), .lane_bytes = (wide) ? 2 : 1,           \
        .restless = !(wide), .certain_zero = CERTAIN_ZERO(wide), .quantise = rule##_load, \
        .iterate = rule##_iterate, .verify = rule##_verify, .signs = rule##_signs,        \
        .decide = rule##_decide, .pack = rule##_pack, .clear = rule##_clear               \
    }

#define KERNEL_TABLE                                                                         \
    {                                                                                        \
        .sum_product = RULE_TABLE(sum_product, true), .min_sum = RULE_TABLE(min_sum, false), \
        .flood = flood, .renew_beliefs = renew_beliefs                                       \
    }
