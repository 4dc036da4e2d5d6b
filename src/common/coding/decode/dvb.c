#include "coding/decode/dvb.h"

#include "base/bits.h"
#include "base/memory.h"
#include "coding/decode/circulant.h"
#include "coding/decode/find_circulants.h"

#include <string.h>

struct dvb_decoder {
    qc_matrix *matrix;
    circulant_decoder *inner;
    // The frame in the order of `matrix`.
    int16_t *llr;
    uint8_t *syndrome, *word;
};

dvb_decoder *dvb_decoder_create(const qc_matrix *plain, const layered_kernel *kernel) {
    qc_matrix *matrix = find_dvb_circulants(plain);
    if (!matrix)
        return NULL;
    dvb_decoder *self = NEW(dvb_decoder);
    self->matrix = matrix;
    absent_edge added = {.edge = matrix->row_start[1] - 1, .lane = 0};
    self->inner = circulant_decoder_create(matrix, &added, kernel);
    self->llr = NEW_ARRAY(int16_t, plain->columns);
    self->syndrome = bits_create(plain->rows);
    self->word = bits_create(plain->columns);
    return self;
}

void dvb_decoder_destroy(dvb_decoder *self) {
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

void dvb_decoder_run(dvb_decoder *self, decoder_frame *frame) {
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
            frame->posterior[data + bit] = self->llr[data + dvb_deinterleaved(bit, checks)];
    }
}
