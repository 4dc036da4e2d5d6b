// LDPC decoding toward a given syndrome. A decoder holds working memory: one per thread.
// An LLR is log(P(0) / P(1)) in steps of 1 / LLR_UNIT; any int16_t value is legal.
// Results depend on the input alone: not on the kernel, on batching or on earlier frames.
#pragma once
#include "base/cpu.h"
#include "base/llr.h"
#include "coding/matrix/qc_matrix.h"

typedef enum { ALGORITHM_SUM_PRODUCT, ALGORITHM_MIN_SUM, ALGORITHM_REFERENCE } decoder_algorithm;

typedef enum {
    STOP_EARLY, // on convergence; the fixed-point decoders also give up a frame at rest
    STOP_ON_CONVERGENCE,
    STOP_AT_LIMIT, // runs every iteration, for benchmarks
} stop_rule;

typedef struct decoder decoder;

typedef struct decoder_frame {
    const int16_t *llr;      // columns * z values, in any alignment
    const uint8_t *syndrome; // rows * z bits from bits_create, or NULL for zeros
    uint8_t *word;           // out: columns * z hard decisions, from bits_create
    // Out, or NULL: columns * z a-posteriori LLRs, negative where `word` has a 1. They include the
    // channel's, and end at 88 nats for sum-product, 32 for min-sum and 55 for the reference.
    // Written once, when the frame ends; it may be the same array as `llr`.
    int16_t *posterior;
    unsigned max_iterations;
    stop_rule stop;
    // When set, it is called after each iteration with `word` and `iterations` up to date.
    void (*observe)(void *context, const struct decoder_frame *frame);
    void *context;
    // Out.
    bool converged; // `word` has the syndrome
    unsigned iterations;
} decoder_frame;

// As topologies and commands spell it.
const char *decoder_algorithm_name(decoder_algorithm algorithm);

// `matrix` must outlive the decoder.
decoder *decoder_create(const qc_matrix *matrix, decoder_algorithm algorithm, kernel_level kernel);
void decoder_destroy(decoder *self);
// How many frames a call should bring to fill the vector lanes: 1 where more would gain nothing.
// Several times as many keep them full while slow frames finish.
size_t decoder_batch_size(const decoder *self);
// Takes any number of frames. They may end, and be observed, in any order.
void decoder_run(decoder *self, decoder_frame *frames, size_t count);
