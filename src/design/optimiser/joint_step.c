#include "design/optimiser/joint_step.h"

#include "base/memory.h"
#include "design/evolution/stability.h"
#include "design/optimiser/draft.h"
#include "design/optimiser/sensitivity.h"
#include "radio/capacity.h"

#include <math.h>

// Fines in dB, above anything that a breach could gain: for a stability factor of twice its bound,
// and for each dB by which a missed rate moves the Shannon limit.
#define STABILITY_FINE 4.0
#define RATE_FINE 3.0
#define RARE_SHARE 0.002
#define DUST_SHARE 0.0007
#define FEWEST_SOCKETS 0.01

static double rate_per_db(double snr_db) {
    return (capacity_at_snr(snr_db + 0.005) - capacity_at_snr(snr_db - 0.005)) / 0.01;
}

static double instability(const design_problem *problem, const stability *last_errors,
                          double limit_db) {
    return stability_factor(last_errors, limit_db) / problem->stability - 1;
}

void point_evaluate(design_point *self, const design_problem *problem, ensemble *draft,
                    double gap_db, unsigned iteration_limit) {
    if (self->draft != draft)
        ensemble_destroy(self->draft);
    self->draft = draft;
    self->gap_db = gap_db;
    self->iterations = self->breach_db = 0;
    for (unsigned i = 0; i < problem->target_count && isfinite(self->iterations); i++) {
        design_target target = target_at_gap(&problem->targets[i], gap_db);
        double limit_db = target.snr_db - gap_db;
        graph_view graph = view_create(draft, target.layer_mask);
        stability last_errors = stability_of(&graph);
        self->iterations += evolve_densities(&graph, target.snr_db, DESIGN_ERROR, iteration_limit,
                                             &self->paths[i]) /
                            problem->target_count;
        self->breach_db += STABILITY_FINE * fmax(0, instability(problem, &last_errors, limit_db)) +
                           RATE_FINE * fabs(ensemble_rate(draft, target.layer_mask) - target.rate) /
                               rate_per_db(limit_db);
        view_release(&graph);
    }
}

double point_cost_db(const design_point *self, const design_prices *prices) {
    double cost = self->gap_db + self->breach_db + prices->iteration * self->iterations;
    for (size_t i = 0; i < draft_size(self->draft); i++) {
        double share = draft_class(self->draft, i)->share;
        cost += prices->class * log1p(share / RARE_SHARE) + prices->dust * fmin(share, DUST_SHARE);
    }
    return cost;
}

void point_release(design_point *self) {
    ensemble_destroy(self->draft);
    for (size_t i = 0; i < COUNT_OF(self->paths); i++)
        trajectory_release(&self->paths[i]);
}

typedef struct {
    const design_problem *problem;
    const ensemble *offered;
    linear_program *program;
    size_t gap_change; // a column
} model;

static void add_slack(const model *self, size_t row, double sign, double cost, double most) {
    program_set(self->program, row, program_add_column(self->program, cost, 0, most), sign);
}

// A stretch takes iterations / speed, which is convex: the speed is bought piece by piece.
static void add_stretch(const model *self, const trajectory_part *part, bool snr_moves,
                        double price) {
    static const double speeds[] = {0.4, 0.6, 0.8, 0.93, 0.985, 1 / 0.985, 1 / 0.93, 1.25, 1.7, 3};
    size_t row = problem_add_change_row(self->program, self->offered, part->by_share, speeds[0] - 1,
                                        INFINITY);
    if (snr_moves)
        program_set(self->program, row, self->gap_change, part->by_snr_db);
    for (size_t i = 1; i < COUNT_OF(speeds); i++)
        add_slack(self, row, -1, -price * part->iterations / (speeds[i - 1] * speeds[i]),
                  speeds[i] - speeds[i - 1]);
}

static void add_stability_row(const model *self, const graph_view *graph, double limit_db) {
    stability last_errors = stability_of(graph);
    if (last_errors.growth == 0)
        return;
    double *slopes = stability_slopes(&last_errors, graph);
    double excess = instability(self->problem, &last_errors, limit_db);
    for (size_t i = 0; i < draft_size(self->offered); i++)
        slopes[i] *= 1 + excess;
    size_t row = problem_add_change_row(self->program, self->offered, slopes, -INFINITY, -excess);
    add_slack(self, row, -1, STABILITY_FINE, 100);
    free(slopes);
}

// checks = (1 - rate) bits, among those that the receiver sees.
static void add_rate_row(const model *self, design_target target, bool rate_moves,
                         double limit_db) {
    const ensemble *offered = self->offered;
    size_t row = program_add_row(self->program, 0, 0);
    double bits = 0;
    for (size_t i = 0; i < offered->variable_count; i++)
        if (view_sees_variable(&offered->variables[i], target.layer_mask)) {
            program_set(self->program, row, i, target.rate - 1);
            bits += offered->variables[i].share;
        }
    for (size_t i = 0; i < offered->check_count; i++)
        if (view_sees_check(&offered->checks[i], target.layer_mask))
            program_set(self->program, row, offered->variable_count + i, 1);
    double checks_per_db = bits * rate_per_db(limit_db);
    if (rate_moves)
        program_set(self->program, row, self->gap_change, -checks_per_db);
    add_slack(self, row, 1, RATE_FINE / checks_per_db, 1);
    add_slack(self, row, -1, RATE_FINE / checks_per_db, 1);
}

static void add_target(const model *self, const design_point *from, unsigned index, double price) {
    bool snr_moves = isnan(self->problem->targets[index].snr_db);
    design_target target = target_at_gap(&self->problem->targets[index], from->gap_db);
    graph_view graph = view_create(self->offered, target.layer_mask);
    sensitivity speeds = sensitivity_of(&graph, target.snr_db, &from->paths[index]);
    for (size_t i = 0; i < speeds.count; i++)
        add_stretch(self, &speeds.stretches[i], snr_moves, price);
    add_stability_row(self, &graph, target.snr_db - from->gap_db);
    add_rate_row(self, target, !snr_moves, target.snr_db - from->gap_db);
    sensitivity_release(&speeds);
    view_release(&graph);
}

// An edge type with no edges has no densities by which to judge its classes.
static void keep_edge_types(const model *self) {
    const ensemble *offered = self->offered;
    for (unsigned type = 0; type < offered->edge_types; type++) {
        double sockets = classes_sockets(offered->variables, offered->variable_count, type);
        size_t row = program_add_row(self->program, fmin(sockets, FEWEST_SOCKETS), INFINITY);
        for (size_t i = 0; i < offered->variable_count; i++)
            program_set(self->program, row, i, offered->variables[i].degree[type]);
    }
}

ensemble *joint_step(const design_problem *problem, const design_point *from,
                     const design_prices *prices, const ensemble *offered, step_reach reach,
                     double *gap_db) {
    model self = {problem, offered, problem_program(problem, offered), 0};
    for (size_t i = 0; i < draft_size(offered); i++) {
        double share = draft_class(offered, i)->share;
        double low = share < DUST_SHARE ? 0 : fmax(0, share - reach.of_share[i]);
        program_set_bounds(self.program, i, low, share + reach.of_share[i]);
        program_set_cost(self.program, i,
                         prices->class / (share + RARE_SHARE) +
                             (share < DUST_SHARE ? prices->dust : 0));
        if (share == 0)
            program_defer(self.program, i);
    }
    self.gap_change = program_add_column(self.program, 1, -reach.of_gap_db, reach.of_gap_db);
    keep_edge_types(&self);
    for (unsigned i = 0; i < problem->target_count; i++)
        add_target(&self, from, i, prices->iteration / problem->target_count);
    ensemble *next = NULL;
    if (program_solve(self.program)) {
        next = problem_solution(self.program, offered);
        *gap_db = from->gap_db + program_value(self.program, self.gap_change);
    }
    program_destroy(self.program);
    return next;
}
