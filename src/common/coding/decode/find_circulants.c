#include "coding/decode/find_circulants.h"

#include "base/bits.h"
#include "base/memory.h"
#include "coding/decode/circulant.h"

#include <string.h>

enum {
    DVB_CIRCULANT = 360,
    SMALLEST_CIRCULANT = 8, // below this, a frame in each lane is faster
    // Circulants that share a block are updated at once, so many would slow convergence.
    MOST_PER_BLOCK = 4,
};

struct found_circulants {
    qc_matrix *matrix;
    circulant_decoder *inner;
    // For DVB: the frame in the order of `matrix`. Otherwise NULL.
    int16_t *llr;
    uint8_t *syndrome, *word;
};

// Where a DVB check, or its parity bit, goes in the folded matrix.
static uint32_t deinterleaved(uint32_t index, uint32_t checks) {
    uint32_t blocks = checks / DVB_CIRCULANT;
    return index % blocks * DVB_CIRCULANT + index / blocks;
}

// A copy with sorted rows. With `dvb` it is deinterleaved, and its first check gains the last
// parity bit, which closes the staircase into a circulant. NULL if the check had that bit.
static qc_matrix *rearranged(const qc_matrix *plain, bool dvb) {
    uint32_t checks = plain->rows, data = plain->columns - checks, count = 0;
    qc_matrix *copy = qc_matrix_create(1, checks, plain->columns, plain->row_start[checks] + 1);
    for (uint32_t row = 0; row < checks; row++) {
        uint32_t from =
            dvb ? row % DVB_CIRCULANT * (checks / DVB_CIRCULANT) + row / DVB_CIRCULANT : row;
        for (uint32_t e = plain->row_start[from]; e < plain->row_start[from + 1]; e++) {
            uint32_t column = plain->edges[e].column;
            copy->edges[count++].column =
                dvb && column >= data ? data + deinterleaved(column - data, checks) : column;
        }
        if (dvb && row == 0)
            copy->edges[count++].column = plain->columns - 1;
        copy->row_start[row + 1] = count;
        if (!qc_edges_sort(copy->edges + copy->row_start[row], qc_matrix_degree(copy, row))) {
            qc_matrix_destroy(copy);
            return NULL;
        }
    }
    return copy;
}

static bool has_crowded_block(const qc_matrix *matrix) {
    for (uint32_t row = 0; row < matrix->rows; row++)
        for (uint32_t e = matrix->row_start[row] + MOST_PER_BLOCK; e < matrix->row_start[row + 1];
             e++)
            if (matrix->edges[e].column == matrix->edges[e - MOST_PER_BLOCK].column)
                return true;
    return false;
}

static qc_matrix *fold_plain(const qc_matrix *plain) {
    qc_matrix *sorted = rearranged(plain, false), *folded = NULL;
    for (uint32_t z = plain->rows; sorted && !folded && z >= SMALLEST_CIRCULANT; z--) {
        folded = qc_matrix_fold(sorted, z);
        if (folded && has_crowded_block(folded)) {
            qc_matrix_destroy(folded);
            folded = NULL;
        }
    }
    qc_matrix_destroy(sorted);
    return folded;
}

static qc_matrix *fold_dvb(const qc_matrix *plain) {
    if (!plain->rows || plain->rows % DVB_CIRCULANT || plain->columns < plain->rows)
        return NULL;
    qc_matrix *sorted = rearranged(plain, true);
    qc_matrix *folded = sorted ? qc_matrix_fold(sorted, DVB_CIRCULANT) : NULL;
    qc_matrix_destroy(sorted);
    return folded;
}

found_circulants *found_circulants_create(const qc_matrix *plain, const layered_kernel *kernel) {
    qc_matrix *dvb = fold_dvb(plain), *matrix = dvb ? dvb : fold_plain(plain);
    if (!matrix)
        return NULL;
    found_circulants *self = NEW(found_circulants);
    self->matrix = matrix;
    absent_edge added = {.edge = matrix->row_start[1] - 1, .lane = 0};
    self->inner = circulant_decoder_create(matrix, dvb ? &added : NULL, kernel);
    if (dvb) {
        self->llr = NEW_ARRAY(int16_t, plain->columns);
        self->syndrome = bits_create(plain->rows);
        self->word = bits_create(plain->columns);
    }
    return self;
}

void found_circulants_destroy(found_circulants *self) {
    if (!self)
        return;
    circulant_decoder_destroy(self->inner);
    qc_matrix_destroy(self->matrix);
    free(self->llr);
    free(self->syndrome);
    free(self->word);
    free(self);
}

// Swaps rows and columns of 8 by 8 bits, a row to a byte.
static uint64_t transpose_tile(uint64_t tile) {
    static const uint64_t masks[] = {0x00aa00aa00aa00aa, 0x0000cccc0000cccc, 0x00000000f0f0f0f0};
    for (size_t i = 0; i < COUNT_OF(masks); i++) {
        unsigned distance = 7U << i;
        uint64_t moved = (tile ^ tile >> distance) & masks[i];
        tile ^= moved ^ moved << distance;
    }
    return tile;
}

// Reads a table of bits by columns, and writes it by rows. Both come from bits_create.
static void transpose_bits(const uint8_t *from, size_t height, size_t width, uint8_t *to) {
    memset(to, 0, bits_bytes(height * width));
    for (size_t row = 0; row < height; row += 8) {
        for (size_t column = 0; column < width; column += 8) {
            uint64_t tile = 0;
            for (size_t i = 0, at = row * width + column; i < 8 && row + i < height;
                 i++, at += width)
                tile |= (uint64_t)(uint8_t)((from[at / 8] | from[at / 8 + 1] << 8) >> at % 8)
                        << 8 * i;
            tile = transpose_tile(tile);
            for (size_t i = 0, at = column * height + row; i < 8 && column + i < width;
                 i++, at += height) {
                unsigned bits = (unsigned)(tile >> 8 * i & 0xff) << at % 8;
                to[at / 8] |= (uint8_t)bits;
                to[at / 8 + 1] |= (uint8_t)(bits >> 8);
            }
        }
    }
}

static void unfold_outcome(const qc_matrix *matrix, const decoder_frame *folded,
                           decoder_frame *frame) {
    size_t data_bytes = (size_t)(matrix->columns - matrix->rows) * DVB_CIRCULANT / 8;
    memcpy(frame->word, folded->word, data_bytes);
    transpose_bits(folded->word + data_bytes, matrix->rows, DVB_CIRCULANT,
                   frame->word + data_bytes);
    frame->converged = folded->converged;
    frame->iterations = folded->iterations;
}

typedef struct {
    const qc_matrix *matrix;
    decoder_frame *frame;
} observed_frame;

static void observe_unfolded(void *context, const decoder_frame *folded) {
    const observed_frame *outer = context;
    unfold_outcome(outer->matrix, folded, outer->frame);
    outer->frame->observe(outer->frame->context, outer->frame);
}

static void run_dvb(found_circulants *self, decoder_frame *frame) {
    size_t blocks = self->matrix->rows, data = (self->matrix->columns - blocks) * DVB_CIRCULANT;
    memcpy(self->llr, frame->llr, data * sizeof *self->llr);
    for (size_t k = 0; k < DVB_CIRCULANT; k += 8) {
        for (size_t block = 0; block < blocks; block++) {
            const int16_t *from = frame->llr + data + k * blocks + block;
            int16_t *to = self->llr + data + block * DVB_CIRCULANT + k;
#pragma GCC unroll 8
            for (size_t i = 0; i < 8; i++)
                to[i] = from[i * blocks];
        }
    }
    decoder_frame folded = *frame;
    folded.llr = self->llr;
    folded.word = self->word;
    folded.posterior = frame->posterior ? self->llr : NULL;
    folded.observe = frame->observe ? observe_unfolded : NULL;
    observed_frame outer = {self->matrix, frame};
    folded.context = &outer;
    if (frame->syndrome) {
        transpose_bits(frame->syndrome, DVB_CIRCULANT, blocks, self->syndrome);
        folded.syndrome = self->syndrome;
    }
    circulant_decoder_run(self->inner, &folded);
    unfold_outcome(self->matrix, &folded, frame);
    if (frame->posterior) {
        uint32_t checks = (uint32_t)blocks * DVB_CIRCULANT;
        memcpy(frame->posterior, self->llr, data * sizeof *self->llr);
        for (uint32_t bit = 0; bit < checks; bit++)
            frame->posterior[data + bit] = self->llr[data + deinterleaved(bit, checks)];
    }
}

void found_circulants_run(found_circulants *self, decoder_frame *frame) {
    if (self->llr)
        run_dvb(self, frame);
    else
        circulant_decoder_run(self->inner, frame);
}
