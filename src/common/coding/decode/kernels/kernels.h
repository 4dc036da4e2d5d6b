// The decoders' inner loops: one table per instruction set, all built from the same source and all
// giving the same bits. Private to the decoders and their tests.
#pragma once
#include "coding/decode/decoder.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { MAX_VECTOR_BYTES = 64, MAX_LANES = 64 };
enum { PREFETCH_EDGES = 16 }; // how far ahead layers of one chunk prefetch

typedef uint64_t lane_mask; // bit i stands for lane i

// An edge that cannot update its column in place, because the row names that column again or
// because one of its lanes is absent. It works on a copy, and the change is added after the layer.
typedef struct {
    uint32_t position;             // in its row
    uint32_t column, copy, result; // slots
    uint32_t skew_before,
        skew_after;       // the column's lane that is the edge's lane 0, at these two times
    uint32_t absent_lane; // UINT32_MAX for none
} staged_edge;

typedef struct {
    uint32_t degree, staged_edge_count;
    uint32_t first_edge;
} layer;

// What one iteration does. A layer is z checks side by side, cut into chunks of one vector.
// A slot holds the beliefs of one block column, followed by a repeat of its first vector, so that
// a read may start at any lane. A layer writes a slot back in its own lane order, which keeps
// stores aligned; the next reader makes up for the rotation. Offsets and slots count bytes.
typedef struct {
    uint32_t z, chunks, slot_bytes;
    uint32_t frames; // interleaved in the lanes, as batch.h describes
    bool rotates;    // false when no read wraps round, and slots have no repeat
    bool prefetches; // the memory is more than the caches hold
    uint32_t layer_count;
    layer *layers;
    uint32_t *reads;           // by layer, edge and chunk, then zeros for prefetching
    uint32_t *settled;         // the same, between iterations
    uint32_t *writes;          // a slot per edge
    staged_edge *staged_edges; // in the order of their layers
} schedule;

// The memory that a schedule works on, aligned to MAX_VECTOR_BYTES.
typedef struct {
    uint8_t *beliefs;     // the slots
    uint8_t *messages;    // a vector for each of `reads`
    uint8_t *scratch;     // chunks * (the largest degree + 4) vectors
    const uint8_t *zeros; // when not NULL, read in place of every layer's messages
    lane_mask *syndrome;  // by layer and chunk
} decoder_memory;

typedef struct {
    unsigned lanes, lane_bytes;
    bool restless;        // rounding keeps even a hopeless frame from coming to rest
    int16_t certain_zero; // the belief with which a bit leaves its check as it is without it
    // Turns channel LLRs into beliefs, in any alignment. Writes up to a vector past their end.
    void (*quantise)(const int16_t *llr, size_t count, uint8_t *beliefs);
    // One iteration. Adds to each lane's count of checks whose incoming messages violated them.
    void (*iterate)(const schedule *plan, const decoder_memory *work, uint32_t *violations);
    // The frames in which the beliefs' signs break a check. Starts at layer `*cursor`, and stops,
    // leaving the cursor there, once it has found all of `wanted`.
    lane_mask (*verify)(const schedule *plan, const decoder_memory *work, lane_mask wanted,
                        uint32_t *cursor);
    // The signs of the vectors at these offsets.
    void (*signs)(const uint8_t *beliefs, const uint32_t *offsets, size_t count, lane_mask *signs);
    // The signs of beliefs that lie side by side, as packed bits. It works in whole vectors.
    void (*decide)(const uint8_t *beliefs, size_t count, uint8_t *bits);
    // Packs the signs of `count` vectors, so that each lane holds its own, from the lowest bit up.
    // It reads vectors up to the next multiple of a lane's bits.
    void (*pack)(const uint8_t *beliefs, size_t count, uint8_t *packed);
    // Zeroes these lanes of `count` vectors.
    void (*clear)(uint8_t *vectors, size_t count, lane_mask lanes);
} layered_kernel;

// Block rows of one degree, which the reference decoder updates side by side.
typedef struct {
    uint32_t z, degree, rows;
    uint32_t width;       // rows * z, rounded up to FLOODING_ALIGNMENT
    const qc_edge *edges; // by position in the row, then by row
    float *messages;      // degree * width
    int32_t *syndrome;    // width values: 0, or -1 for an odd check
} flooding_tile;

enum { FLOODING_ALIGNMENT = 16 };

typedef struct {
    layered_kernel sum_product, min_sum;
    // Renews a tile's messages from `beliefs`, and multiplies `products` by them. All three are
    // likelihood ratios. `scratch` holds degree * (width + 3 * FLOODING_ALIGNMENT) values.
    void (*flood)(const flooding_tile *tile, const float *beliefs, double *products,
                  float *scratch);
    // Moves the products to `beliefs`, and starts them again from `channel`.
    void (*renew_beliefs)(size_t count, const float *channel, double *products, float *beliefs);
} decoder_kernels;

extern const decoder_kernels kernels_portable, kernels_avx2, kernels_avx512;

const decoder_kernels *decoder_kernels_at(kernel_level level);
