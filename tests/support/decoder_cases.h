// Random matrices and noisy frames for the decoders' tests. They use integers only, so they are
// the same on every CPU.
#pragma once
#include "coding/decode/decoder.h"

typedef struct {
    uint32_t z, rows, columns;
    uint32_t column_degree; // a column that exceeds `rows` names some of them twice
    bool odd_rows;          // adds a row of degree 0 and one of degree 1
} matrix_shape;

typedef struct {
    decoder_frame frame;
    size_t bits;
    int16_t *llr;
    uint8_t *sent, *syndrome;
} test_frame;

// Shapes that between them reach every path of the decoders; ends with z = 0.
extern const matrix_shape awkward_shapes[];

qc_matrix *test_matrix_create(matrix_shape shape, uint64_t seed);
// A random word with its syndrome. LLRs are near Gaussian, with this mean and deviation in steps
// of 1 / LLR_UNIT.
test_frame test_frame_create(const qc_matrix *matrix, int mean, int deviation, uint64_t seed);
void test_frame_destroy(test_frame *self);
size_t test_frame_errors(const test_frame *self);
