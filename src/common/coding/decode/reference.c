#include "coding/decode/reference.h"

#include "base/bits.h"
#include "base/memory.h"
#include "base/numeric/exact_math.h"

#include <string.h>

enum { TILE_CHECKS = 64 }; // small circulants share a tile, up to this many checks
enum { LLR_LIMIT = 55 * LLR_UNIT };

#define RATIO_OF_ONE_STEP 1.0317434074991028 // exp(1 / LLR_UNIT)
_Static_assert(LLR_UNIT == 32, "RATIO_OF_ONE_STEP depends on the unit");

typedef struct {
    uint32_t degree, row;
} ranked_row;

struct reference_decoder {
    const qc_matrix *matrix;
    const decoder_kernels *kernels;
    size_t bits;
    ranked_row *order; // the rows as the tiles take them
    flooding_tile *tiles;
    size_t tile_count;
    qc_edge *edges;
    float ratios[2 * LLR_LIMIT + 1]; // by LLR, from -LLR_LIMIT on
    float *channel, *beliefs, *scratch;
    double *products;  // their range, 700 nats, takes the messages of any bit that is in doubt
    uint8_t *parities; // of one block row
    uint32_t cursor;   // the block row that was last found broken
};

static int compare_rows(const void *left, const void *right) {
    const ranked_row *a = left, *b = right;
    if (a->degree != b->degree)
        return a->degree < b->degree ? -1 : 1;
    return (a->row > b->row) - (a->row < b->row);
}

// Makes a tile of as many of the `left` rows as fit.
static flooding_tile make_tile(const qc_matrix *matrix, const ranked_row *rows, size_t left,
                               qc_edge *edges) {
    flooding_tile tile = {.z = matrix->z, .degree = rows->degree, .rows = 1, .edges = edges};
    while (tile.rows < left && rows[tile.rows].degree == tile.degree &&
           (tile.rows + 1) * tile.z <= TILE_CHECKS)
        tile.rows++;
    tile.width = (tile.rows * tile.z + FLOODING_ALIGNMENT - 1) & -(uint32_t)FLOODING_ALIGNMENT;
    tile.messages = memory_aligned((size_t)tile.degree * tile.width, sizeof(float));
    tile.syndrome = NEW_ARRAY(int32_t, tile.width);
    for (size_t e = 0; e < tile.degree; e++)
        for (size_t r = 0; r < tile.rows; r++)
            *edges++ = matrix->edges[matrix->row_start[rows[r].row] + e];
    return tile;
}

static void make_tiles(reference_decoder *self) {
    const qc_matrix *matrix = self->matrix;
    self->order = NEW_ARRAY(ranked_row, matrix->rows);
    for (uint32_t row = 0; row < matrix->rows; row++)
        self->order[row] = (ranked_row){matrix->row_start[row + 1] - matrix->row_start[row], row};
    qsort(self->order, matrix->rows, sizeof(ranked_row), compare_rows);
    self->edges = NEW_ARRAY(qc_edge, matrix->row_start[matrix->rows]);
    size_t capacity = 0, scratch = 0, edges = 0;
    for (size_t at = 0; at < matrix->rows;) {
        flooding_tile tile =
            make_tile(matrix, self->order + at, matrix->rows - at, self->edges + edges);
        self->tiles = memory_grow(self->tiles, self->tile_count, &capacity, sizeof tile);
        self->tiles[self->tile_count++] = tile;
        at += tile.rows;
        edges += (size_t)tile.rows * tile.degree;
        size_t needed = (size_t)tile.degree * (tile.width + 3 * FLOODING_ALIGNMENT);
        scratch = needed > scratch ? needed : scratch;
    }
    self->scratch = memory_aligned(scratch, sizeof(float));
}

// Without exp(), whose last bit depends on the C library.
static void tabulate_ratios(float *middle) {
    double ratio = 1;
    for (int llr = 0; llr <= LLR_LIMIT; llr++) {
        middle[llr] = (float)ratio;
        middle[-llr] = (float)(1 / ratio);
        ratio *= RATIO_OF_ONE_STEP;
    }
}

reference_decoder *reference_decoder_create(const qc_matrix *matrix,
                                            const decoder_kernels *kernels) {
    reference_decoder *self = NEW(reference_decoder);
    self->matrix = matrix;
    self->kernels = kernels;
    self->bits = (size_t)matrix->columns * matrix->z;
    self->channel = memory_aligned(self->bits, sizeof(float));
    self->beliefs = memory_aligned(self->bits, sizeof(float));
    self->products = memory_aligned(self->bits, sizeof(double));
    self->parities = NEW_ARRAY(uint8_t, matrix->z);
    make_tiles(self);
    tabulate_ratios(self->ratios + LLR_LIMIT);
    return self;
}

void reference_decoder_destroy(reference_decoder *self) {
    if (!self)
        return;
    for (size_t i = 0; i < self->tile_count; i++) {
        free(self->tiles[i].messages);
        free(self->tiles[i].syndrome);
    }
    free(self->tiles);
    free(self->order);
    free(self->edges);
    free(self->channel);
    free(self->beliefs);
    free(self->products);
    free(self->scratch);
    free(self->parities);
    free(self);
}

static void load_frame(reference_decoder *self, const decoder_frame *frame) {
    for (size_t i = 0; i < self->bits; i++) {
        int llr = frame->llr[i] < LLR_LIMIT ? frame->llr[i] : LLR_LIMIT;
        float ratio = self->ratios[llr > -LLR_LIMIT ? llr + LLR_LIMIT : 0];
        self->products[i] = self->beliefs[i] = self->channel[i] = ratio;
    }
    const ranked_row *row = self->order;
    for (size_t i = 0; i < self->tile_count; i++) {
        const flooding_tile *tile = self->tiles + i;
        for (size_t k = 0; k < (size_t)tile->degree * tile->width; k++)
            tile->messages[k] = 1;
        for (size_t r = 0, z = tile->z; r < tile->rows; r++, row++)
            for (size_t k = 0; k < z; k++)
                tile->syndrome[r * z + k] =
                    frame->syndrome && bits_get(frame->syndrome, row->row * z + k) ? -1 : 0;
    }
}

static bool row_holds(reference_decoder *self, size_t row, const uint8_t *syndrome) {
    const qc_matrix *matrix = self->matrix;
    size_t z = matrix->z;
    uint8_t *parities = self->parities;
    for (size_t k = 0; k < z; k++)
        parities[k] = syndrome && bits_get(syndrome, row * z + k);
    for (size_t e = matrix->row_start[row]; e < matrix->row_start[row + 1]; e++) {
        const float *column = self->beliefs + matrix->edges[e].column * z;
        for (size_t k = 0, bit = matrix->edges[e].shift; k < z;
             k++, bit = bit + 1 < z ? bit + 1 : 0)
            parities[k] ^= column[bit] < 1;
    }
    return !memchr(parities, 1, z);
}

static bool has_converged(reference_decoder *self, const uint8_t *syndrome) {
    for (size_t left = self->matrix->rows; left > 0; left--) {
        if (!row_holds(self, self->cursor, syndrome))
            return false;
        self->cursor = (self->cursor + 1) % self->matrix->rows;
    }
    return true;
}

static void iterate(reference_decoder *self) {
    for (size_t i = 0; i < self->tile_count; i++)
        self->kernels->flood(self->tiles + i, self->beliefs, self->products, self->scratch);
    self->kernels->renew_beliefs(self->bits, self->channel, self->products, self->beliefs);
}

static void store_word(const reference_decoder *self, uint8_t *word) {
    memset(word, 0, bits_bytes(self->bits));
    for (size_t i = 0; i < self->bits; i++)
        word[i / 8] |= (uint8_t)((self->beliefs[i] < 1) << i % 8);
}

static void store_posterior(const reference_decoder *self, int16_t *posterior) {
    for (size_t i = 0; i < self->bits; i++) {
        double steps = LLR_UNIT * exact_log(self->beliefs[i]);
        // Rounding must not lose the sign of a 1.
        posterior[i] = (int16_t)(self->beliefs[i] >= 1 ? steps + 0.5
                                 : steps < -1          ? steps - 0.5
                                                       : -1);
    }
}

void reference_decoder_run(reference_decoder *self, decoder_frame *frame) {
    load_frame(self, frame);
    frame->iterations = 0;
    while (frame->iterations < frame->max_iterations &&
           (frame->stop == STOP_AT_LIMIT || !has_converged(self, frame->syndrome))) {
        iterate(self);
        frame->iterations++;
        if (frame->observe) {
            store_word(self, frame->word);
            frame->observe(frame->context, frame);
        }
    }
    frame->converged =
        frame->iterations < frame->max_iterations || has_converged(self, frame->syndrome);
    store_word(self, frame->word);
    if (frame->posterior)
        store_posterior(self, frame->posterior);
}
