#include "coding/ladder/halving.h"

#include "base/memory.h"
#include "coding/construct/base_graph.h"

// Both are shuffled, since a matrix often keeps bits and checks of one kind together.
static void shuffle_edges(qc_edge *edges, uint32_t count, random_stream *random) {
    for (uint32_t i = count; i > 1; i--) {
        uint32_t other = random_below(random, i);
        qc_edge kept = edges[i - 1];
        edges[i - 1] = edges[other];
        edges[other] = kept;
    }
}

static bool halve_longest(cut_list *cuts, uint32_t steps, random_stream *random) {
    qc_matrix *checks = cuts_checks(cuts, cuts->steps);
    uint32_t degree = qc_matrix_largest_degree(checks), count = 0;
    uint32_t *starts = NEW_ARRAY(uint32_t, checks->rows);
    for (uint32_t row = 0; degree > 1 && row < checks->rows; row++)
        if (qc_matrix_degree(checks, row) == degree)
            starts[count++] = checks->row_start[row];
    shuffle_numbers(starts, count, random);
    for (uint32_t i = 0; i < count && cuts->steps < steps; i++) {
        shuffle_edges(cuts->edges + starts[i], degree, random);
        cuts_add(cuts, starts[i] + degree / 2);
    }
    free(starts);
    qc_matrix_destroy(checks);
    return count > 0;
}

void cuts_halve(cut_list *cuts, uint32_t steps) {
    random_stream random = {.key = random_named(0, "ladder")};
    while (cuts->steps < steps && halve_longest(cuts, steps, &random)) {
    }
}
