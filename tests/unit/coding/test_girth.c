#include "base/memory.h"
#include "base/numeric/random.h"
#include "coding/matrix/girth.h"
#include "support/testing.h"

enum { MAX_NODES = 128 };

// The shortest way between two nodes that avoids their own edge, plus that edge; 0 for none.
static uint32_t cycle_through(bool joined[MAX_NODES][MAX_NODES], uint32_t from, uint32_t to) {
    uint32_t length[MAX_NODES] = {0}, queue[MAX_NODES] = {from}, count = 1;
    length[from] = 1;
    for (uint32_t next = 0; next < count; next++)
        for (uint32_t node = queue[next], other = 0; other < MAX_NODES; other++)
            if (joined[node][other] && !length[other] && !(node == from && other == to)) {
                length[other] = length[node] + 1;
                queue[count++] = other;
            }
    return length[to];
}

static uint32_t girth_by_every_edge(const qc_matrix *matrix) {
    bool joined[MAX_NODES][MAX_NODES] = {0};
    qc_matrix *plain = qc_matrix_expand(matrix);
    for (uint32_t row = 0; row < plain->rows; row++)
        for (uint32_t e = plain->row_start[row]; e < plain->row_start[row + 1]; e++) {
            uint32_t bit = plain->rows + plain->edges[e].column;
            joined[row][bit] = joined[bit][row] = true;
        }
    uint32_t girth = 0;
    for (uint32_t row = 0; row < plain->rows; row++)
        for (uint32_t bit = 0; bit < MAX_NODES; bit++) {
            uint32_t length = joined[row][bit] ? cycle_through(joined, row, bit) : 0;
            girth = length && (!girth || length < girth) ? length : girth;
        }
    qc_matrix_destroy(plain);
    return girth;
}

static qc_matrix *random_matrix(random_stream *stream) {
    uint32_t z = 1 + random_below(stream, 9), rows = 1 + random_below(stream, 6);
    qc_matrix *matrix = qc_matrix_create(z, rows, 1 + random_below(stream, 8), 4 * (size_t)rows);
    for (uint32_t row = 0; row < rows; row++) {
        qc_edge *edges = matrix->edges + matrix->row_start[row];
        uint32_t degree = random_below(stream, 5);
        for (uint32_t i = 0; i < degree; i++)
            edges[i] = (qc_edge){random_below(stream, matrix->columns), random_below(stream, z)};
        matrix->row_start[row + 1] =
            matrix->row_start[row] + (qc_edges_sort(edges, degree) ? degree : 0);
    }
    return matrix;
}

static void girth_agrees_with_a_search_from_every_edge(void **unused) {
    (void)unused;
    random_stream stream = {1, 0};
    unsigned forests = 0, long_cycles = 0;
    for (int i = 0; i < 400; i++) {
        qc_matrix *matrix = random_matrix(&stream);
        uint32_t girth = girth_of(matrix, matrix->rows);
        assert_int_equal(girth, girth_by_every_edge(matrix));
        forests += girth == 0;
        long_cycles += girth > 8;
        qc_matrix_destroy(matrix);
    }
    assert_true(forests > 20 && long_cycles > 20);
}

// A search from every bit of this ring would take hours.
static void one_long_ring_is_measured_in_one_search(void **unused) {
    (void)unused;
    enum { BITS = 300000 };
    qc_matrix *ring = qc_matrix_create(1, BITS, BITS, 2 * (size_t)BITS);
    for (uint32_t row = 0; row < BITS; row++) {
        ring->edges[2 * row].column = row;
        ring->edges[2 * row + 1].column = (row + 1) % BITS;
        ring->row_start[row + 1] = 2 * row + 2;
    }
    assert_int_equal(girth_of(ring, BITS), 2 * BITS);
    assert_int_equal(girth_of(ring, BITS - 1), 0);
    qc_matrix_destroy(ring);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(girth_agrees_with_a_search_from_every_edge),
        cmocka_unit_test(one_long_ring_is_measured_in_one_search),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
