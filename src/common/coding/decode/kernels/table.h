// The entries of a decoder_kernels table, for the vector operations of the including file.
#pragma once
#include "coding/decode/kernels/flooding.h"
#include "coding/decode/kernels/layered.h"

static void sum_product_load(const int16_t *llr, size_t count, uint8_t *beliefs) {
    layered_quantise(true, llr, count, beliefs);
}

static void sum_product_iterate(const schedule *plan, const decoder_memory *work,
                                uint32_t *violations) {
    layered_iterate(true, plan, work, violations);
}

static lane_mask sum_product_verify(const schedule *plan, const decoder_memory *work,
                                    lane_mask wanted, uint32_t *cursor) {
    return layered_verify(true, plan, work, wanted, cursor);
}

static void sum_product_signs(const uint8_t *beliefs, const uint32_t *offsets, size_t count,
                              lane_mask *signs) {
    layered_signs(true, beliefs, offsets, count, signs);
}

static void min_sum_load(const int16_t *llr, size_t count, uint8_t *beliefs) {
    layered_quantise(false, llr, count, beliefs);
}

static void min_sum_iterate(const schedule *plan, const decoder_memory *work,
                            uint32_t *violations) {
    layered_iterate(false, plan, work, violations);
}

static lane_mask min_sum_verify(const schedule *plan, const decoder_memory *work, lane_mask wanted,
                                uint32_t *cursor) {
    return layered_verify(false, plan, work, wanted, cursor);
}

static void min_sum_signs(const uint8_t *beliefs, const uint32_t *offsets, size_t count,
                          lane_mask *signs) {
    layered_signs(false, beliefs, offsets, count, signs);
}

#define KERNEL_TABLE                                                                      \
    {                                                                                     \
        .sum_product = {VECTOR_BYTES / 2,                                                 \
                        2,                                                                \
                        false,                                                            \
                        sum_product_load,                                                 \
                        sum_product_iterate,                                              \
                        sum_product_verify,                                               \
                        sum_product_signs},                                               \
        .min_sum = {VECTOR_BYTES, 1, true, min_sum_load, min_sum_iterate, min_sum_verify, \
                    min_sum_signs},                                                       \
        .flood = flood, .renew_beliefs = renew_beliefs                                    \
    }
