#include "design/optimiser/paper_method.h"

#include "base/memory.h"
#include "design/evolution/progress.h"
#include "design/evolution/stability.h"
#include "design/optimiser/draft.h"
#include "design/optimiser/paper_step.h"
#include "radio/capacity.h"

#include <math.h>

enum { MAX_ROUNDS = 150, MAX_CHECK_DEGREES = 16, MAX_SNR_TRIES = 8 };

// The share of the way to 1 by which mu rises in a round.
#define LONGEST_STRIDE 0.25
#define SHORTEST_STRIDE 0.004
#define RATE_TOLERANCE 3e-4

// The classes on offer, with no shares: the checks have one degree in the new edge type.
static ensemble *regular_classes(const design_problem *problem, unsigned check_degree) {
    ensemble *offered = problem_empty_draft(problem);
    unsigned type = offered->edge_types - 1;
    problem_offer_variables(problem, offered);
    for (size_t i = 0; problem->base && i < problem->base->check_count; i++) {
        node_class check = problem->base->checks[i];
        check.share = 0;
        check.degree[type] = problem->kind == KIND_LENGTHENED ? check_degree : 0;
        draft_add(offered, true, check);
    }
    if (problem->kind != KIND_LENGTHENED) {
        node_class check = {.layer = offered->layer_count};
        check.degree[type] = check_degree;
        draft_add(offered, true, check);
    }
    return offered;
}

typedef struct {
    const design_problem *problem;
    double snr_db;
    ensemble *classes, *draft;
    trajectory path, trial_path;
} climb;

// Takes `trial`, and makes it the draft if it decodes.
static bool adopt(climb *self, ensemble *trial) {
    if (!trial)
        return false;
    graph_view graph = view_create(trial, self->problem->targets[0].layer_mask);
    stability last_errors = stability_of(&graph);
    bool decodes =
        graph.sockets[graph.edge_types - 1] > 0 &&
        stability_factor(&last_errors, paper_limit_db(self->problem)) <= self->problem->stability &&
        isfinite(evolve_densities(&graph, self->snr_db, DESIGN_ERROR, self->problem->iterations,
                                  &self->trial_path));
    view_release(&graph);
    ensemble_destroy(decodes ? self->draft : trial);
    if (decodes) {
        trajectory spare = self->path;
        self->path = self->trial_path;
        self->trial_path = spare;
        self->draft = trial;
    }
    return decodes;
}

static double slowest_fall(const trajectory *path) {
    double mu = 0;
    for (size_t i = 1; i < path->length; i++)
        mu = fmax(mu, path->errors[i] / path->errors[i - 1]);
    return mu;
}

// The profiles hold only near the draft, so a short stride also goes only part of the way.
static bool raise_mu(climb *self, double stride) {
    double mu = slowest_fall(&self->path);
    ensemble *offered = draft_blend(self->classes, self->draft, 1);
    ensemble *next =
        paper_step(self->problem, offered, self->snr_db, &self->path, mu + stride * (1 - mu));
    ensemble *between = next ? draft_blend(self->draft, next, stride / LONGEST_STRIDE) : NULL;
    ensemble *trial = between ? draft_copy(between) : NULL;
    ensemble_destroy(between);
    ensemble_destroy(next);
    ensemble_destroy(offered);
    return adopt(self, trial);
}

// The highest rate at one SNR and check degree. The cost is the gap to the Shannon limit.
static design_result highest_rate(const design_problem *problem, unsigned check_degree,
                                  double snr_db) {
    climb self = {problem, snr_db, .classes = regular_classes(problem, check_degree)};
    ensemble *best = NULL;
    double best_rate = 0, stride = LONGEST_STRIDE;
    bool started = adopt(&self, paper_first_draft(problem, self.classes));
    for (int round = 0; started && round < MAX_ROUNDS && stride > SHORTEST_STRIDE; round++) {
        stride = raise_mu(&self, stride) ? fmin(1.3 * stride, LONGEST_STRIDE) : stride / 2;
        double rate = ensemble_rate(self.draft, problem->targets[0].layer_mask);
        if (rate > best_rate) {
            ensemble_destroy(best);
            best = draft_copy(self.draft);
            best_rate = rate;
        }
        progress_note_gap(snr_db - capacity_limit_db(rate));
    }
    ensemble_destroy(self.classes);
    ensemble_destroy(self.draft);
    trajectory_release(&self.path);
    trajectory_release(&self.trial_path);
    return (design_result){best, snr_db - capacity_limit_db(best_rate)};
}

// For a target rate, the SNR moves by as much as the Shannon limit of the rate reached is off.
static design_result reach_target(const design_problem *problem, unsigned check_degree) {
    design_target target = problem->targets[0];
    if (isnan(target.rate))
        return highest_rate(problem, check_degree, target.snr_db);
    double limit_db = capacity_limit_db(target.rate), gap_db = PAPER_GAP_DB, nearest = INFINITY;
    design_result kept = {0};
    for (int try = 0; try < MAX_SNR_TRIES && nearest > RATE_TOLERANCE; try++) {
        design_result found = highest_rate(problem, check_degree, limit_db + gap_db);
        gap_db = found.draft ? found.cost_db : 2 * gap_db;
        double miss = found.draft
                          ? fabs(ensemble_rate(found.draft, target.layer_mask) - target.rate)
                          : INFINITY;
        ensemble_destroy(miss < nearest ? kept.draft : found.draft);
        if (miss < nearest) {
            kept = found;
            nearest = miss;
        }
    }
    if (nearest <= DESIGN_RATE_TOLERANCE)
        return kept;
    ensemble_destroy(kept.draft);
    return (design_result){0};
}

typedef struct {
    const design_problem *problem;
    unsigned degrees[MAX_CHECK_DEGREES];
    design_result results[MAX_CHECK_DEGREES];
} degree_search;

static void try_degree(void *context, size_t index) {
    degree_search *search = context;
    search->results[index] = reach_target(search->problem, search->degrees[index]);
}

// Good codes have from 2.5 edges a bit to a few more, slowly growing with the largest degree.
static size_t list_check_degrees(const design_problem *problem, unsigned *degrees) {
    double checks = 1 - target_at_gap(&problem->targets[0], PAPER_GAP_DB).rate;
    double low = 2.5 / checks, high = (2.5 + log(problem->max_degree)) / checks;
    if (problem->kind == KIND_EXPURGATED) {
        low = 1;
    } else if (problem->kind == KIND_LENGTHENED) {
        double upper_bits = 1 - checks / (1 - ensemble_rate(problem->base, 0));
        low = fmax(1, low * upper_bits);
        high *= upper_bits;
    }
    high = fmin(fmax(high, low), ENSEMBLE_MAX_DEGREE / 2.0);
    size_t count = 0;
    for (int i = 0; i < MAX_CHECK_DEGREES; i++) {
        unsigned degree = lround(low * pow(high / low, i / (MAX_CHECK_DEGREES - 1.0)));
        if (count == 0 || degree > degrees[count - 1])
            degrees[count++] = degree;
    }
    return count;
}

static design_result search_check_degrees(const design_problem *problem, unsigned threads) {
    degree_search search = {.problem = problem};
    size_t count = list_check_degrees(problem, search.degrees);
    progress_run(problem->base ? "trying check degrees for the layer" : "trying check degrees",
                 count, threads, try_degree, &search);
    return result_keep_best(search.results, count);
}

design_result paper_design(const design_problem *problem, unsigned threads) {
    if (problem->target_count == 1)
        return search_check_degrees(problem, threads);
    unsigned lower_target = problem->kind == KIND_EXPURGATED ? 1 : 0;
    design_problem stage = *problem;
    stage.target_count = 1;
    stage.kind = KIND_CONVENTIONAL;
    stage.targets[0] = problem->targets[lower_target];
    stage.targets[0].layer_mask = 0;
    design_result lower = search_check_degrees(&stage, threads);
    if (!lower.draft)
        return lower;
    stage.kind = problem->kind;
    stage.base = lower.draft;
    stage.targets[0] = problem->targets[1 - lower_target];
    design_result whole = search_check_degrees(&stage, threads);
    whole.cost_db = fmax(whole.cost_db, lower.cost_db);
    ensemble_destroy(lower.draft);
    return whole;
}
