// The best few cuts all help the same slow part of decoding, and then another part is the slowest.
// So each cut that is taken lowers the worth of further help, both at the moments at which it
// helps and to the bits that it helps. The batch is taken in rounds, and each round ranks the most
// promising checks anew.
#include "coding/ladder/batch.h"

#include "base/memory.h"
#include "coding/ladder/best_cut.h"

#include <math.h>

enum { MOST_ROUNDS = 9, CANDIDATES_PER_CUT = 6 };

typedef struct {
    uint32_t row;
    double gain;
} candidate;

typedef struct {
    cut_list *cuts;
    const qc_matrix *checks;
    const edge_worth *edges;
    float moment_discount[MOMENTS], (*column_discount)[MOMENTS];
    // Of the row last tried.
    edge_worth *row_edges;
    bool *side;
    float *doubt_left;
} batch;

static double try_row(batch *self, uint32_t row) {
    uint32_t first = self->checks->row_start[row], degree = qc_matrix_degree(self->checks, row);
    for (uint32_t i = 0; i < degree; i++) {
        const float *discount = self->column_discount[self->checks->edges[first + i].column];
        self->row_edges[i] = self->edges[first + i];
        for (int t = 0; t < MOMENTS; t++)
            self->row_edges[i].worth[t] *= discount[t] * self->moment_discount[t];
    }
    double gain = best_cut(self->row_edges, degree, self->side);
    return isnan(gain) ? -INFINITY : gain; // so that every qsort gives the same order
}

static int best_first(const void *first, const void *second) {
    const candidate *a = first, *b = second;
    if (a->gain != b->gain)
        return a->gain > b->gain ? -1 : 1;
    return a->row < b->row ? -1 : 1;
}

static void rank(batch *self, candidate *candidates, uint32_t count) {
    for (uint32_t i = 0; i < count; i++)
        candidates[i].gain = try_row(self, candidates[i].row);
    qsort(candidates, count, sizeof *candidates, best_first);
}

// Makes the row's best cut, and adds its gain at each moment to `gains`.
static void cut_row(batch *self, uint32_t row, double *gains) {
    uint32_t first = self->checks->row_start[row], degree = qc_matrix_degree(self->checks, row);
    const qc_edge *edges = self->checks->edges + first;
    try_row(self, row);
    for (int t = 0; t < MOMENTS; t++) {
        double gain = cut_effect(self->row_edges, degree, self->side, t, self->doubt_left);
        gains[t] += gain > 0 ? gain : 0;
        for (uint32_t i = 0; i < degree; i++)
            self->column_discount[edges[i].column][t] *= self->doubt_left[i];
    }
    uint32_t front = first, back = first + degree;
    for (uint32_t i = 0; i < degree; i++)
        self->cuts->edges[self->side[i] ? front++ : --back] = edges[i];
    cuts_add(self->cuts, front);
}

static void discount_moments(batch *self, const double *gains) {
    double total = 0;
    for (int t = 0; t < MOMENTS; t++)
        total += gains[t];
    for (int t = 0; t < MOMENTS && total > 0; t++)
        self->moment_discount[t] /= (float)(1 + gains[t] / total);
}

static void cut_in_rounds(batch *self, candidate *candidates, uint32_t count, uint32_t wanted) {
    uint32_t listed = count < CANDIDATES_PER_CUT * wanted ? count : CANDIDATES_PER_CUT * wanted;
    uint32_t rounds = wanted < MOST_ROUNDS ? wanted : MOST_ROUNDS, taken = 0;
    for (uint32_t round = 1; round <= rounds; round++) {
        double gains[MOMENTS] = {0};
        rank(self, candidates + taken, (round == 1 ? count : listed) - taken);
        while (taken < (uint64_t)wanted * round / rounds)
            cut_row(self, candidates[taken++].row, gains);
        discount_moments(self, gains);
    }
}

void cuts_add_batch(cut_list *cuts, const qc_matrix *checks, const edge_worth *edges,
                    uint32_t count) {
    uint32_t degree = qc_matrix_largest_degree(checks), found = 0;
    batch self = {.cuts = cuts,
                  .checks = checks,
                  .edges = edges,
                  .column_discount = memory_zeroed(checks->columns, sizeof(float[MOMENTS])),
                  .row_edges = NEW_ARRAY(edge_worth, degree),
                  .side = NEW_ARRAY(bool, degree),
                  .doubt_left = NEW_ARRAY(float, degree)};
    for (int t = 0; t < MOMENTS; t++) {
        self.moment_discount[t] = 1;
        for (uint32_t column = 0; column < checks->columns; column++)
            self.column_discount[column][t] = 1;
    }
    candidate *candidates = NEW_ARRAY(candidate, checks->rows);
    for (uint32_t row = 0; row < checks->rows; row++)
        if (qc_matrix_degree(checks, row) > 1)
            candidates[found++].row = row;
    cut_in_rounds(&self, candidates, found, count < found ? count : found);
    free(candidates);
    free(self.column_discount);
    free(self.row_edges);
    free(self.side);
    free(self.doubt_left);
}
