#include "design/optimiser/joint_method.h"

#include "base/memory.h"
#include "design/evolution/progress.h"
#include "design/optimiser/draft.h"
#include "design/optimiser/first_draft.h"
#include "design/optimiser/joint_step.h"

#include <math.h>

enum { FIRST_ITERATIONS = 50, ROUNDS_PER_STAGE = 60, PATIENCE = 12, MAX_RATE_GUESSES = 8 };

#define LARGEST_GAP_DB 20.0
#define GAP_GUESS_STEP_DB 0.1
// A stage ends after PATIENCE rounds that gain less than this together.
#define WORTH_GAINING_DB 3e-4
#define CLASS_PRICE_DB 2e-4
#define DUST_PRICE_DB 2.0
// A result fined more than this has missed a rate or the stability bound.
#define LARGEST_BREACH_DB 0.02
// How far a class may move in a round, as a share of its edge types' sockets.
#define FIRST_REACH 0.02
#define LONGEST_REACH 0.1
#define SHORTEST_REACH 1e-5
// The share by which the gap may change, for each unit of that reach.
#define GAP_REACH 20

typedef struct {
    const design_problem *problem;
    design_point best, trial;
    design_prices prices;
    // For each class of the best draft, its reach with the sign of its last move.
    double *strides;
    double new_reach; // for a class that it lacks
} search;

static bool start(search *self, unsigned variant) {
    double gap_db = 1;
    while (gap_db < LARGEST_GAP_DB) {
        ensemble *draft = first_draft(self->problem, variant);
        if (!draft)
            return false;
        point_evaluate(&self->best, self->problem, draft, gap_db, 4 * FIRST_ITERATIONS);
        if (isfinite(self->best.iterations))
            return true;
        gap_db *= 1.3;
    }
    return false;
}

static void reset_strides(search *self) {
    size_t count = draft_size(self->best.draft);
    self->strides = memory_resize(self->strides, count, sizeof(double));
    self->new_reach = FIRST_REACH;
    for (size_t i = 0; i < count; i++)
        self->strides[i] = FIRST_REACH;
}

// The share of such nodes that would hold all the sockets of one of their edge types.
static double full_share(const ensemble *draft, const node_class *node) {
    double share = 1;
    for (unsigned type = 0; type < draft->edge_types; type++)
        if (node->degree[type])
            share = fmin(share, classes_sockets(draft->variables, draft->variable_count, type) /
                                    node->degree[type]);
    return share;
}

static double *reaches(const search *self, const ensemble *offered) {
    const ensemble *best = self->best.draft;
    double *reach = NEW_ARRAY(double, draft_size(offered));
    for (size_t i = 0; i < draft_size(offered); i++) {
        const node_class *node = draft_class(offered, i);
        size_t known = draft_find(best, draft_is_check(offered, i), node);
        reach[i] = full_share(best, node) *
                   (known < draft_size(best) ? fabs(self->strides[known]) : self->new_reach);
    }
    return reach;
}

// A class that keeps its direction may go further, and one that turns back less far.
static void accept_trial(search *self) {
    const ensemble *old = self->best.draft, *new = self->trial.draft;
    double *strides = NEW_ARRAY(double, draft_size(new));
    for (size_t i = 0; i < draft_size(new); i++) {
        size_t known = draft_find(old, draft_is_check(new, i), draft_class(new, i));
        strides[i] = self->new_reach;
        if (known == draft_size(old))
            continue;
        double move = draft_class(new, i)->share - draft_class(old, known)->share;
        double reach = fabs(self->strides[known]) * (move * self->strides[known] > 0 ? 1.4 : 0.8);
        strides[i] = copysign(fmin(fmax(reach, self->new_reach / 4), LONGEST_REACH), move);
    }
    free(self->strides);
    self->strides = strides;
    self->new_reach = fmin(self->new_reach * 1.2, FIRST_REACH);
    design_point spare = self->best;
    self->best = self->trial;
    self->trial = spare;
}

static void shorten_strides(search *self) {
    for (size_t i = 0; i < draft_size(self->best.draft); i++)
        self->strides[i] /= 2;
    self->new_reach /= 2;
}

// Returns the gain in dB.
static double improve(search *self, unsigned iterations) {
    ensemble *offered = draft_copy(self->best.draft);
    problem_offer_checks(self->problem, offered);
    problem_offer_variables(self->problem, offered);
    double *reach = reaches(self, offered), gap_db, gain_db = 0;
    ensemble *next =
        joint_step(self->problem, &self->best, &self->prices, offered,
                   (step_reach){reach, GAP_REACH * self->new_reach * self->best.gap_db}, &gap_db);
    free(reach);
    ensemble_destroy(offered);
    unsigned limit = 4 * (unsigned)fmax(iterations, self->best.iterations);
    for (int attempt = 0; attempt < 2 && gain_db <= 0; attempt++) {
        if (next && attempt > 0) {
            next = draft_blend(self->best.draft, next, 0.5);
            gap_db = (gap_db + self->best.gap_db) / 2;
        }
        if (next) {
            point_evaluate(&self->trial, self->problem, next, gap_db, limit);
            gain_db = point_cost_db(&self->best, &self->prices) -
                      point_cost_db(&self->trial, &self->prices);
        }
        if (gain_db <= 0)
            shorten_strides(self);
    }
    if (gain_db > 0)
        accept_trial(self);
    return fmax(gain_db, 0);
}

// The price of an iteration is steered until decoding takes about as many as asked.
static void run_stage(search *self, unsigned iterations) {
    reset_strides(self);
    double gained_db = 0;
    for (int round = 0, idle = 0;
         round < ROUNDS_PER_STAGE && idle < PATIENCE && self->new_reach > SHORTEST_REACH; round++) {
        double gain_db = improve(self, iterations);
        if (gain_db > 0)
            self->prices.iteration *=
                fmin(fmax(sqrt(self->best.iterations / iterations), 0.8), 1.25);
        gained_db += gain_db;
        idle = gained_db < WORTH_GAINING_DB ? idle + 1 : 0;
        gained_db = idle ? gained_db : 0;
        progress_note_gap(self->best.gap_db);
    }
}

// Few iterations leave a wide tunnel, in which long steps are safe; so they are doubled in stages.
static bool reach_rates(search *self, unsigned variant) {
    if (!start(self, variant))
        return false;
    unsigned iterations = self->problem->iterations, halvings = 0;
    while (iterations >> halvings >= 2 * FIRST_ITERATIONS)
        halvings++;
    self->prices.iteration = 30 / pow(iterations >> halvings, 2);
    for (; halvings > 0; halvings--) {
        run_stage(self, iterations >> halvings);
        self->prices.iteration /= 4;
    }
    run_stage(self, iterations);
    return true;
}

// At a low SNR no first draft decodes, whatever its rate. So the search guesses the gap, designs
// for the rates that this leaves, and lets them rise once a result decodes at the SNRs.
static bool reach_snrs(search *self, unsigned variant) {
    const design_problem *by_snr = self->problem;
    design_problem by_rate = *by_snr;
    double guess_db = 0;
    bool started = true, decodes = false;
    for (int i = 0; i < MAX_RATE_GUESSES && started && !decodes; i++) {
        guess_db = self->best.gap_db + GAP_GUESS_STEP_DB;
        for (unsigned k = 0; k < by_rate.target_count; k++) {
            by_rate.targets[k] = target_at_gap(&by_snr->targets[k], guess_db);
            by_rate.targets[k].snr_db = NAN;
        }
        self->problem = &by_rate;
        started = reach_rates(self, variant);
        decodes = started && self->best.gap_db <= guess_db;
    }
    self->problem = by_snr;
    if (!decodes)
        return false;
    point_evaluate(&self->best, by_snr, self->best.draft, guess_db, 8 * by_snr->iterations);
    if (!isfinite(self->best.iterations))
        return false;
    run_stage(self, by_snr->iterations);
    return true;
}

static void simplify(search *self) {
    self->prices.class = CLASS_PRICE_DB;
    run_stage(self, self->problem->iterations);
    self->prices.dust = DUST_PRICE_DB;
    run_stage(self, self->problem->iterations);
    self->prices.dust = self->prices.class = 0;
}

design_result joint_design(const design_problem *problem, unsigned variant) {
    search self = {.problem = problem};
    design_result result = {0};
    bool reached = (isnan(problem->targets[0].rate) ? reach_snrs : reach_rates)(&self, variant);
    if (reached)
        simplify(&self);
    if (reached && self.best.breach_db <= LARGEST_BREACH_DB) {
        // The cost of a draft that took exactly the iterations asked for.
        result.cost_db =
            point_cost_db(&self.best, &self.prices) - self.prices.iteration * problem->iterations;
        result.draft = draft_copy(self.best.draft);
    }
    point_release(&self.best);
    point_release(&self.trial);
    free(self.strides);
    return result;
}
