#include "design/design.h"

#include "base/memory.h"
#include "design/evolution/progress.h"
#include "design/optimiser/joint_method.h"
#include "design/optimiser/paper_method.h"
#include "radio/capacity.h"

#include <math.h>
#include <string.h>

// A problem for each kind of code to try.
typedef struct {
    design_problem problems[2];
    unsigned count;
    design_result results[2 * DESIGN_MAX_STARTS];
} contest;

static double best_rate(const design_target *target) {
    return target_at_gap(target, 0).rate;
}

static bool check_targets(const design_problem *problem, failure *why) {
    for (unsigned i = 0; i < problem->target_count; i++) {
        double rate = best_rate(&problem->targets[i]);
        if (rate < DESIGN_LOWEST_RATE || rate > DESIGN_HIGHEST_RATE)
            return fail_input(why,
                              "at %g dB a binary channel carries %.4f bits a symbol; design covers "
                              "rates from %g to %g, which is %.1f to %.1f dB",
                              problem->targets[i].snr_db, rate, DESIGN_LOWEST_RATE,
                              DESIGN_HIGHEST_RATE,
                              ceil(10 * capacity_limit_db(DESIGN_LOWEST_RATE)) / 10,
                              floor(10 * capacity_limit_db(DESIGN_HIGHEST_RATE)) / 10);
    }
    if (problem->target_count == 1)
        return true;
    double low = best_rate(&problem->targets[0]), high = best_rate(&problem->targets[1]);
    if (low > high)
        return fail_input(why, "the destination's target comes first and must be the lower, as a "
                               "relay only helps a receiver weaker than itself; swap the two");
    return high - low >= DESIGN_LEAST_STEP - 1e-9 ||
           fail_input(why,
                      "rates %.4g and %.4g leave the relay less than %g bits a symbol to send; "
                      "give one target, for a conventional code",
                      low, high, DESIGN_LEAST_STEP);
}

// Expurgation lowers the rate of a base, and lengthening raises it.
static bool kind_on_base(const design_problem *problem, code_kind *kind, failure *why) {
    const ensemble *base = problem->base;
    double base_rate = ensemble_rate(base, 0), rate = best_rate(&problem->targets[0]);
    *kind = rate < base_rate ? KIND_EXPURGATED : KIND_LENGTHENED;
    if (problem->target_count > 1 || problem->split_count > 0)
        return fail_input(why,
                          "the base fixes one rate (%.4f) and its edge types; give only the new "
                          "layer's rate or SNR, and no --split",
                          base_rate);
    if (fabs(rate - base_rate) < DESIGN_LEAST_STEP - 1e-9)
        return fail_input(why, "the base has rate %.4f already; a layer must change that by %g",
                          base_rate, DESIGN_LEAST_STEP);
    if (base->layer_count == MAX_LAYERS || base->edge_types == MAX_EDGE_TYPES)
        return fail_input(why,
                          "the base is full: an ensemble has at most %d layers and %d edge "
                          "types",
                          MAX_LAYERS, MAX_EDGE_TYPES);
    if (base->layer_count > 0 &&
        (*kind == KIND_LENGTHENED || strcmp(ensemble_kind_name(base), "expurgated") != 0))
        return fail_input(why,
                          "a base with layers takes another only if all are expurgated, with a "
                          "rate below its %.4f",
                          base_rate);
    return true;
}

static void enter(contest *self, design_problem problem, code_kind kind) {
    problem.kind = kind;
    bool layer_in_use = problem.base ? kind == KIND_EXPURGATED : kind != KIND_CONVENTIONAL;
    problem.targets[0].layer_mask =
        layer_in_use ? 1U << (problem.base ? problem.base->layer_count : 0) : 0;
    self->problems[self->count++] = problem;
}

static bool enter_kinds(contest *self, const design_request *request, failure *why) {
    const design_problem *problem = &request->problem;
    if (problem->base) {
        code_kind kind;
        if (!kind_on_base(problem, &kind, why))
            return false;
        if (!request->any_kind && kind != problem->kind)
            return fail_input(why, "only a layer of kind %s takes the base's rate of %.4f %s",
                              kind == KIND_EXPURGATED ? "expurgated" : "lengthened",
                              ensemble_rate(problem->base, 0),
                              kind == KIND_EXPURGATED ? "down" : "up");
        enter(self, *problem, kind);
    } else if (!request->any_kind) {
        if ((problem->kind == KIND_CONVENTIONAL) != (problem->target_count == 1))
            return fail_input(why, "a conventional code takes one rate or SNR, such as --rates "
                                   "0.5, and a bilayer code two that differ, such as 0.5,0.7");
        enter(self, *problem, problem->kind);
    } else if (problem->target_count == 1) {
        enter(self, *problem, KIND_CONVENTIONAL);
    } else {
        enter(self, *problem, KIND_EXPURGATED);
        enter(self, *problem, KIND_LENGTHENED);
    }
    return true;
}

static void run_joint_start(void *context, size_t index) {
    contest *self = context;
    self->results[index] = joint_design(&self->problems[index % self->count], index / self->count);
}

ensemble *design_run(const design_request *request, failure *why) {
    contest kinds = {0};
    if (!check_targets(&request->problem, why) || !enter_kinds(&kinds, request, why))
        return NULL;
    if (request->method == METHOD_JOINT)
        progress_run("improving first drafts", (size_t)kinds.count * request->starts,
                     request->threads, run_joint_start, &kinds);
    else
        for (unsigned i = 0; i < kinds.count; i++)
            kinds.results[i] = paper_design(&kinds.problems[i], request->threads);
    ensemble *best = result_keep_best(kinds.results, COUNT_OF(kinds.results)).draft;
    if (!best)
        failure_set(why, STATUS_BAD_INPUT,
                    "no ensemble was found that meets the targets within these limits; %s",
                    request->method == METHOD_PAPER
                        ? "the paper's method has only regular checks, so try --method joint"
                        : "raise --max-degree, --max-degree-2, --stability or --iterations, or "
                          "move the targets further apart");
    return best;
}
