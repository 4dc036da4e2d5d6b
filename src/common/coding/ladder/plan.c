// The plan is greedy. It finds the capacity at which the present graph just decodes, asks which
// cuts would speed that decoding up most, makes them, and repeats this until the graph decodes
// with no channel at all. It works on the code's own base graph, so it suits any matrix.
#include "coding/ladder/plan.h"

#include "base/memory.h"
#include "coding/ladder/batch.h"
#include "coding/ladder/halving.h"
#include "coding/ladder/lifting.h"
#include "coding/ladder/need.h"

#include <math.h>

// An analysis costs time and memory in proportion to the base graph's edges.
enum {
    MOST_BATCHES = 72,
    FEWEST_BATCHES = 16,
    EDGES_OF_ALL_BATCHES = 600000,
    MOST_ANALYSED_EDGES = 100000,
};

// A standard's later rows are about as good as cuts for this share of the message. Beyond it they
// fall behind, since they were designed for parity bits that are as noisy as the others.
#define LATER_ROWS_SHARE 0.1
#define LONGEST_LADDER 1.25 // times the message

// Rounded up.
static uint32_t steps_for(const ladder_base *base, const cut_list *cuts, double share_of_message) {
    return (uint32_t)ceil(share_of_message * base->information_bits / cuts->z);
}

static double bits_a_symbol(const ladder_base *base, const cut_list *cuts, uint32_t steps) {
    return (double)steps * cuts->z / base->length;
}

static double rate_of(const ladder_base *base) {
    return (double)base->information_bits / base->length;
}

static uint32_t batch_size(const ladder_base *base, const cut_list *cuts) {
    double affordable = EDGES_OF_ALL_BATCHES / (cuts->edge_count + 1.0);
    return steps_for(base, cuts, 1 / fmax(fmin(affordable, MOST_BATCHES), FEWEST_BATCHES));
}

static void add_later_rows(const ladder_base *base, uint32_t parts, cut_list *cuts) {
    qc_matrix *later = lifting_divide(base->later_rows, base->later_rows->rows, parts);
    uint32_t steps = steps_for(base, cuts, LATER_ROWS_SHARE);
    for (uint32_t row = 0; row < later->rows && cuts->steps < steps; row++)
        cuts_add_row(cuts, later, row);
    qc_matrix_destroy(later);
}

// Fewer than the decoder's, which leaves room for a frame that is noisier than the average, and
// keeps the analysis quick: 60 for a decoder of 200, and 21 for one of 20.
static unsigned analysed_iterations(const ladder_base *base) {
    unsigned allowed =
        base->recipe.iterations ? base->recipe.iterations : LADDER_DEFAULT_ITERATIONS;
    return 4 + (unsigned)(4 * sqrt(allowed));
}

// `needs` has the first and the last.
static void interpolate(double *needs, uint32_t first, uint32_t last) {
    for (uint32_t step = first + 1; step < last; step++)
        needs[step] = needs[first] + (needs[last] - needs[first]) * (step - first) / (last - first);
}

static void plan_by_analysis(const ladder_base *base, ladder_plan *plan, uint32_t most_steps) {
    cut_list *cuts = &plan->cuts;
    need_search *search =
        need_search_create(base->graph, base->length, cuts, analysed_iterations(base));
    edge_worth *edges = NEW_ARRAY(edge_worth, cuts->edge_count);
    double guess = rate_of(base) + 0.015;
    uint32_t size = batch_size(base, cuts), before = 0;
    for (uint32_t steps = 0, more = true; more;) {
        qc_matrix *checks = cuts_checks(cuts, steps);
        plan->needs[steps] = need_of(search, checks, guess, steps == cuts->steps ? edges : NULL);
        interpolate(plan->needs, before, steps);
        uint32_t left = most_steps - steps;
        if (steps == cuts->steps && plan->needs[steps] > 0)
            cuts_add_batch(cuts, checks, edges, left < size ? left : size);
        qc_matrix_destroy(checks);
        before = steps;
        more = steps < cuts->steps;
        steps = steps + size < cuts->steps ? steps + size : cuts->steps;
        guess = plan->needs[before] - bits_a_symbol(base, cuts, steps - before);
    }
    free(edges);
    need_search_destroy(search);
}

// With no analysis, the needs are a cautious guess: a sixth of the bits is taken to be wasted.
static void plan_by_halving(const ladder_base *base, ladder_plan *plan, uint32_t most_steps) {
    cuts_halve(&plan->cuts, most_steps);
    for (uint32_t steps = 0; steps <= plan->cuts.steps; steps++)
        plan->needs[steps] = rate_of(base) + 0.06 - bits_a_symbol(base, &plan->cuts, steps) * 5 / 6;
}

ladder_plan ladder_plan_create(const ladder_base *base) {
    const qc_matrix *matrix = base->graph->matrix;
    uint32_t parts = lifting_parts(matrix, base->length);
    qc_matrix *checks = lifting_divide(matrix, base->graph->base_rows, parts);
    ladder_plan plan = {.cuts = cuts_create(checks),
                        .word_places = lifting_word_places(matrix, parts)};
    qc_matrix_destroy(checks);
    uint32_t most_steps = 1 + steps_for(base, &plan.cuts, LONGEST_LADDER);
    plan.needs = NEW_ARRAY(double, most_steps + 1);
    if (base->later_rows)
        add_later_rows(base, parts, &plan.cuts);
    if (plan.cuts.edge_count <= MOST_ANALYSED_EDGES)
        plan_by_analysis(base, &plan, most_steps);
    else
        plan_by_halving(base, &plan, most_steps);
    return plan;
}
