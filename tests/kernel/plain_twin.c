#include "kernel/plain_twin.h"

#include "base/bits.h"
#include "base/memory.h"

enum { MAX_DEGREE = 512, PHI_ORIGIN = 0x4000, PHI_BEND = 104 };

typedef struct {
    const qc_matrix *matrix;
    bool min_sum;
    int *beliefs;
    int *messages; // by edge and lane
} twin;

static int least_of(int a, int b) {
    return a < b ? a : b;
}

static int excess(int a, int b) {
    return a > b ? a - b : 0;
}

static int saturate(const twin *self, int value) {
    int top = self->min_sum ? INT8_MAX : INT16_MAX;
    return value < -top - 1 ? -top - 1 : least_of(value, top);
}

static int quantise(const twin *self, int llr) {
    int limited = least_of(abs(llr), 30 * LLR_UNIT);
    int magnitude =
        self->min_sum ? least_of((abs(llr) + 4) / 8, 60) : 6 * limited - (59 * limited + 128) / 256;
    return llr < 0 ? -magnitude : magnitude;
}

typedef union {
    float value;
    uint32_t bits;
} float_bits;

static int phi_bits(int input) {
    return excess(PHI_ORIGIN, abs(input)) + excess(PHI_BEND, abs(input));
}

static float phi(int input) {
    return (float_bits){.bits = (uint32_t)phi_bits(input) << 16}.value;
}

static void sum_product_magnitudes(const int *inputs, size_t degree, int *outputs) {
    float_bits sum = {0x1p-48F};
    for (size_t i = 0; i < degree; i++)
        sum.value += phi(inputs[i]);
    sum.bits += 2;
    for (size_t i = 0; i < degree; i++) {
        int bits = (int)((float_bits){sum.value - phi(inputs[i])}.bits >> 16);
        int twice = excess(PHI_ORIGIN + PHI_BEND, bits) + excess(PHI_ORIGIN - PHI_BEND, bits);
        outputs[i] = least_of((twice + 1) / 2, phi_bits(inputs[i]));
    }
}

static void min_sum_magnitudes(const int *inputs, size_t degree, int *outputs) {
    int least = 63, second = 63;
    for (size_t i = 0; i < degree; i++) {
        int magnitude = abs(inputs[i]);
        second = magnitude < least ? least : least_of(second, magnitude);
        least = least_of(least, magnitude);
    }
    int offset = 1 + (excess(5, second - least) + 1) / 2;
    for (size_t i = 0; i < degree; i++)
        outputs[i] = abs(inputs[i]) == least ? excess(second, 1) : excess(least, offset);
}

static size_t bit_at(const qc_matrix *matrix, size_t edge, size_t lane) {
    return (size_t)matrix->edges[edge].column * matrix->z +
           (lane + matrix->edges[edge].shift) % matrix->z;
}

// Leaves in `changes`, by position and lane, what the check adds to each belief.
static bool update_check(twin *self, uint32_t row, size_t lane, bool odd, int *changes) {
    const qc_matrix *matrix = self->matrix;
    size_t first = matrix->row_start[row], degree = qc_matrix_degree(matrix, row), z = matrix->z;
    int inputs[MAX_DEGREE] = {0}, outputs[MAX_DEGREE];
    for (size_t i = 0; i < degree; i++) {
        int belief = self->beliefs[bit_at(matrix, first + i, lane)];
        inputs[i] = saturate(self, belief - self->messages[(first + i) * z + lane]);
        odd ^= inputs[i] < 0;
    }
    (self->min_sum ? min_sum_magnitudes : sum_product_magnitudes)(inputs, degree, outputs);
    for (size_t i = 0; i < degree; i++) {
        int output = odd != (inputs[i] < 0) ? -outputs[i] : outputs[i];
        int belief = saturate(self, inputs[i] + output);
        self->messages[(first + i) * z + lane] = belief - inputs[i];
        changes[i * z + lane] = belief - self->beliefs[bit_at(matrix, first + i, lane)];
    }
    return odd;
}

static uint32_t update_row(twin *self, uint32_t row, const uint8_t *syndrome) {
    const qc_matrix *matrix = self->matrix;
    size_t first = matrix->row_start[row], degree = qc_matrix_degree(matrix, row), z = matrix->z;
    int *changes = NEW_ARRAY(int, (degree + 1) * z);
    uint32_t violations = 0;
    for (size_t lane = 0; lane < z; lane++)
        violations += update_check(self, row, lane, bits_get(syndrome, row * z + lane), changes);
    for (size_t i = 0; i < degree; i++) {
        for (size_t lane = 0; lane < z; lane++) {
            int *belief = self->beliefs + bit_at(matrix, first + i, lane);
            int sum = *belief + changes[i * z + lane];
            *belief = saturate(self, sum);
            self->messages[(first + i) * z + lane] += *belief - sum;
        }
    }
    free(changes);
    return violations;
}

uint32_t plain_twin_decode(const qc_matrix *matrix, decoder_algorithm algorithm,
                           const decoder_frame *frame, int *beliefs) {
    twin self = {.matrix = matrix,
                 .min_sum = algorithm == ALGORITHM_MIN_SUM,
                 .beliefs = beliefs,
                 .messages = NEW_ARRAY(int, (size_t)matrix->row_start[matrix->rows] * matrix->z)};
    for (size_t i = 0; i < (size_t)matrix->columns * matrix->z; i++)
        beliefs[i] = quantise(&self, frame->llr[i]);
    uint32_t violations = 0;
    for (unsigned iteration = 0; iteration < frame->max_iterations; iteration++)
        for (uint32_t row = 0; row < matrix->rows; row++)
            violations += update_row(&self, row, frame->syndrome);
    free(self.messages);
    return violations;
}
