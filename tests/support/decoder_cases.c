#include "support/decoder_cases.h"

#include "base/bits.h"
#include "base/memory.h"
#include "base/numeric/random.h"

const matrix_shape awkward_shapes[] = {
    {1, 150, 300, 3, true},  {2, 60, 120, 3, false}, {3, 50, 100, 3, true},
    {7, 20, 40, 3, true},    {8, 20, 40, 3, false},  {15, 12, 24, 3, false},
    {16, 12, 24, 3, true},   {24, 12, 24, 3, false}, {31, 6, 12, 3, false},
    {32, 9, 18, 3, true},    {33, 2, 8, 4, false},   {64, 6, 12, 3, true},
    {65, 1, 3, 3, false},    {128, 4, 8, 3, false},  {360, 3, 6, 4, true},
    {16, 3, 300, 3, false},  {1, 3, 400, 2, false},  {32, 40, 6, 30, false},
    {1100, 9, 12, 3, false}, {500, 3, 6, 3, true},   {0},
};

qc_matrix *test_matrix_create(matrix_shape shape, uint64_t seed) {
    random_stream stream = {seed, 0};
    size_t edges = (size_t)shape.columns * shape.column_degree;
    uint32_t *row_of = NEW_ARRAY(uint32_t, edges), *deck = NEW_ARRAY(uint32_t, shape.rows);
    // Dealing the rows from a shuffled deck keeps their degrees level.
    for (size_t e = 0; e < edges; e++) {
        uint32_t dealt = e % shape.rows;
        for (uint32_t row = 0; e == 0 && row < shape.rows; row++)
            deck[row] = row;
        uint32_t pick = dealt + random_below(&stream, shape.rows - dealt);
        row_of[e] = deck[pick];
        deck[pick] = deck[dealt];
        deck[dealt] = row_of[e];
    }
    qc_matrix *matrix =
        qc_matrix_create(shape.z, shape.rows + 2 * shape.odd_rows, shape.columns, edges + 1);
    uint32_t count = 0;
    for (uint32_t row = 0; row < matrix->rows; row++) {
        for (size_t e = 0; e < edges; e++) {
            if (row_of[e] != row)
                continue;
            qc_edge edge = {e / shape.column_degree, random_below(&stream, shape.z)};
            bool again =
                count > matrix->row_start[row] && matrix->edges[count - 1].column == edge.column;
            if (again)
                edge.shift = (matrix->edges[count - 1].shift + 1 + shape.z / 7) % shape.z;
            if (!again || shape.z > shape.column_degree)
                matrix->edges[count++] = edge;
        }
        if (row == shape.rows + 1)
            matrix->edges[count++] = (qc_edge){0, shape.z - 1};
        matrix->row_start[row + 1] = count;
    }
    free(row_of);
    free(deck);
    return matrix;
}

// The sum of eight random bytes has mean 1020 and deviation 209.
static int64_t noise(uint64_t random, int deviation) {
    int64_t sum = -1020;
    for (; random; random >>= 8)
        sum += (int64_t)(random & 0xff);
    return sum * deviation / 209;
}

test_frame test_frame_create(const qc_matrix *matrix, int mean, int deviation, uint64_t seed) {
    size_t bits = (size_t)matrix->columns * matrix->z;
    test_frame self = {.bits = bits,
                       .llr = NEW_ARRAY(int16_t, bits),
                       .sent = bits_create(bits),
                       .syndrome = bits_create((size_t)matrix->rows * matrix->z)};
    random_stream stream = {seed, 0};
    for (size_t i = 0; i < bits; i++) {
        bits_set(self.sent, i, random_next(&stream) & 1);
        int64_t llr =
            (bits_get(self.sent, i) ? -mean : mean) + noise(random_next(&stream), deviation);
        self.llr[i] = (int16_t)(llr > INT16_MAX ? INT16_MAX : llr < INT16_MIN ? INT16_MIN : llr);
    }
    qc_matrix_syndrome(matrix, 0, matrix->rows, self.sent, self.syndrome);
    self.frame = (decoder_frame){.llr = self.llr,
                                 .syndrome = self.syndrome,
                                 .word = bits_create(bits),
                                 .max_iterations = 50};
    return self;
}

void test_frame_destroy(test_frame *self) {
    free(self->llr);
    free(self->sent);
    free(self->syndrome);
    free(self->frame.word);
}

size_t test_frame_errors(const test_frame *self) {
    return bits_distance(self->sent, self->frame.word, self->bits);
}
