#include "coding/ladder/need.h"

#include "base/memory.h"
#include "base/numeric/exact_math.h"
#include "coding/ladder/soft_bit.h"

#include <math.h>

enum { BISECTIONS = 32 };
// Runs with so many of the wanted iterations are near enough to extrapolate from.
#define FEWEST_SHARE 0.7
#define MOST_SHARE 1.6
#define FIRST_STRIDE 0.003
#define CLOSE_ENOUGH 0.002
// Near the threshold, an irregular code needs about this much more capacity / its iterations.
#define CAPACITY_TIMES_ITERATIONS 0.6

// The shares of a column's bits that the receiver hears, and that it knows without hearing.
typedef struct {
    float heard, known;
} column_shares;

struct need_search {
    trajectory *trajectory;
    unsigned iterations;
    uint32_t columns;
    column_shares *shares;
    float repeats, *snrs;
};

// The parts of a divided column (lifting.h) take its bits by turns, so they have its shares.
static column_shares shares_of(const code_graph *graph, uint32_t column) {
    bit_range bits = code_graph_column(graph, column);
    uint32_t known = code_graph_count(graph, BIT_SHORTENED, bits);
    uint32_t heard = bits.count - known - code_graph_count(graph, BIT_PUNCTURED, bits);
    return (column_shares){(float)heard / (float)bits.count, (float)known / (float)bits.count};
}

need_search *need_search_create(const code_graph *graph, uint32_t length, const cut_list *cuts,
                                unsigned iterations) {
    need_search *self = NEW(need_search);
    *self = (need_search){.trajectory = trajectory_create(cuts->columns, cuts->edge_count,
                                                          (unsigned)(MOST_SHARE * iterations)),
                          .iterations = iterations,
                          .columns = cuts->columns,
                          .shares = NEW_ARRAY(column_shares, cuts->columns),
                          .snrs = NEW_ARRAY(float, cuts->columns)};
    bool *checked = NEW_ARRAY(bool, cuts->columns);
    for (uint32_t e = 0; e < cuts->edge_count; e++)
        checked[cuts->edges[e].column] = true;
    double heard_bits = 0;
    for (uint32_t column = 0; column < cuts->columns; column++) {
        column_shares shares = shares_of(graph, column / (graph->matrix->z / cuts->z));
        heard_bits += (double)shares.heard * cuts->z;
        // No cut helps a bit that is in no check, so the analysis counts it as known.
        self->shares[column] = checked[column] ? shares : (column_shares){.known = 1};
    }
    self->repeats = (float)(length / heard_bits);
    free(checked);
    return self;
}

void need_search_destroy(need_search *self) {
    trajectory_destroy(self->trajectory);
    free(self->shares);
    free(self->snrs);
    free(self);
}

static float snr_of_capacity(double capacity) {
    const gauss_piece *entropy = gauss_tables_get()->entropy;
    float low = 0, high = GAUSS_MOST_SNR;
    for (int i = 0; i < BISECTIONS; i++) {
        float middle = (low + high) / 2;
        *(1 - gauss_value(entropy, gauss_clamp(middle)) < capacity ? &low : &high) = middle;
    }
    return low;
}

// A column whose bits differ gets the SNR of their mean soft bit.
static float column_snr(column_shares shares, float snr) {
    if (shares.heard == 1)
        return snr;
    const soft_bit_tables *tables = soft_bit_tables_get();
    double soft_bit =
        shares.known + shares.heard * exact_exp(-gauss_value(tables->loss, gauss_clamp(snr)));
    return gauss_value(tables->snr, gauss_clamp((float)-exact_log(soft_bit + 1e-12)));
}

static double iterations_at(need_search *self, const qc_matrix *checks, double capacity) {
    float snr = self->repeats * snr_of_capacity(capacity);
    for (uint32_t column = 0; column < self->columns; column++)
        self->snrs[column] = column_snr(self->shares[column], snr);
    return trajectory_run(self->trajectory, checks, self->snrs);
}

// Steps outward from the guess, then bisects. The last run is at about the result.
static double search(need_search *self, const qc_matrix *checks, double capacity) {
    double fails = -1, works = 2;
    for (double stride = FIRST_STRIDE;; stride *= 2) {
        capacity = fmin(fmax(capacity, 0), 1);
        double iterations = iterations_at(self, checks, capacity);
        if (isinf(iterations) ? capacity == 1 : capacity == 0)
            return capacity;
        if (isfinite(iterations) && iterations >= FEWEST_SHARE * self->iterations) {
            double change = CAPACITY_TIMES_ITERATIONS * (1.0 / self->iterations - 1 / iterations);
            return fmin(fmax(capacity + change, fmax(fails, 0)), fmin(works, 1));
        }
        *(isinf(iterations) ? &fails : &works) = capacity;
        // Where a few weak bits set the need, the iterations jump past the wanted range.
        if (works - fails < CLOSE_ENOUGH && capacity == works)
            return capacity;
        capacity = works - fails < CLOSE_ENOUGH ? works
                   : fails < 0                  ? works - stride
                   : works > 1                  ? fails + stride
                                                : (fails + works) / 2;
    }
}

double need_of(need_search *self, const qc_matrix *checks, double guess, edge_worth *edges) {
    double need = search(self, checks, guess);
    if (edges)
        trajectory_worth(self->trajectory, checks, edges);
    return need;
}
