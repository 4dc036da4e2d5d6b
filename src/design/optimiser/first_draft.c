#include "design/optimiser/first_draft.h"

#include "design/evolution/view.h"
#include "design/optimiser/draft.h"

#include <math.h>

// Adds nodes with these mean degrees on top of `node`'s, each rounded up or down. The types take
// their turns to round up around a circle, which keeps the total degree concentrated too.
static void add_concentrated(ensemble *draft, bool check, node_class node,
                             const double mean[MAX_EDGE_TYPES]) {
    for (double from = 0; from < 1;) {
        node_class part = node;
        double until = 1, position = from + 1e-9;
        for (unsigned type = 0; type < draft->edge_types; type++) {
            double next = position + mean[type];
            part.degree[type] += floor(next) - floor(position);
            until = fmin(until, from + 1e-9 + floor(next) + 1 - next);
            position = next;
        }
        part.share = node.share * (until - from);
        draft_add(draft, check, part);
        from = until;
    }
}

static void add_bits(const design_problem *problem, ensemble *draft, node_class bits,
                     unsigned degree, double part) {
    unsigned first_type = bits.layer ? problem_lower_types(problem) : 0;
    degree = degree < problem->max_degree ? degree : problem->max_degree;
    bits.degree[first_type + problem_band(problem, degree)] = degree;
    bits.share *= part;
    draft_add(draft, false, bits);
}

// The usual shape of a good code: many bits of degree 2 and 3, some middling, a few at the top.
static void add_profile(const design_problem *problem, ensemble *draft, node_class bits,
                        unsigned variant) {
    static const double top_edges[] = {1.5, 2.5, 0.8, 4};
    double two = fmin(0.3, problem->max_degree_2), middle = 0.15, each_split = 0.03;
    double top = fmin(0.2, top_edges[variant % 4] / problem->max_degree);
    add_bits(problem, draft, bits, 2, two);
    add_bits(problem, draft, bits, 3, 1 - two - middle - top - each_split * problem->split_count);
    add_bits(problem, draft, bits, 7, middle);
    add_bits(problem, draft, bits, problem->max_degree, top);
    for (unsigned i = 0; i < problem->split_count; i++)
        add_bits(problem, draft, bits, problem->splits[i], each_split);
}

// Spreads the bits' sockets of the types from `first_type` on over `all_checks` checks.
static bool add_checks(ensemble *draft, node_class check, unsigned first_type, double all_checks) {
    double mean[MAX_EDGE_TYPES] = {0}, degree = class_degree(&check);
    for (unsigned type = first_type; type < draft->edge_types; type++) {
        mean[type] = classes_sockets(draft->variables, draft->variable_count, type) / all_checks;
        degree += mean[type];
    }
    if (!(degree < ENSEMBLE_MAX_DEGREE - 1))
        return false;
    add_concentrated(draft, true, check, mean);
    return true;
}

static ensemble *conventional(const design_problem *problem, unsigned variant, double rate) {
    design_problem plain = *problem;
    plain.kind = KIND_CONVENTIONAL;
    ensemble *draft = problem_empty_draft(&plain);
    add_profile(problem, draft, (node_class){.share = 1}, variant);
    if (add_checks(draft, (node_class){.share = 1 - rate}, 0, 1 - rate))
        return draft;
    ensemble_destroy(draft);
    return NULL;
}

// Every bit gets upper edges in proportion to its lower ones.
static bool expurgate(const design_problem *problem, const ensemble *lower, ensemble *draft,
                      unsigned variant, double rate) {
    double checks = ensemble_rate(lower, 0) - rate, edges = 0;
    if (!(checks > 0))
        return false;
    for (unsigned type = 0; type < lower->edge_types; type++)
        edges += classes_sockets(lower->variables, lower->variable_count, type);
    double check_degree = fmax(1.5, edges / (1 - rate) * (variant / 4 == variant % 2 ? 0.7 : 0.35));
    for (size_t i = 0; i < lower->variable_count; i++) {
        unsigned degree = class_degree(&lower->variables[i]);
        double mean[MAX_EDGE_TYPES] = {0};
        mean[lower->edge_types + problem_band(problem, degree)] =
            fmin(degree * checks * check_degree / edges, problem->max_degree);
        add_concentrated(draft, false, lower->variables[i], mean);
    }
    for (size_t i = 0; i < lower->check_count; i++)
        draft_add(draft, true, lower->checks[i]);
    node_class upper = {.share = checks, .layer = draft->layer_count};
    return add_checks(draft, upper, lower->edge_types, checks);
}

static bool lengthen(const design_problem *problem, const ensemble *lower, ensemble *draft,
                     unsigned variant, double rate) {
    double lower_bits = (1 - rate) / (1 - ensemble_rate(lower, 0));
    bool fits = lower_bits < 1;
    add_profile(problem, draft, (node_class){.share = 1 - lower_bits, .layer = 1},
                variant + variant / 4);
    for (size_t i = 0; i < draft_size(lower) && fits; i++) {
        node_class node = *draft_class(lower, i);
        node.share *= lower_bits;
        if (draft_is_check(lower, i))
            fits = add_checks(draft, node, lower->edge_types, 1 - rate);
        else
            draft_add(draft, false, node);
    }
    return fits;
}

ensemble *first_draft(const design_problem *problem, unsigned variant) {
    double low = problem->targets[0].rate, high = problem->targets[problem->target_count - 1].rate;
    bool expurgated = problem->kind == KIND_EXPURGATED;
    ensemble *lower = problem->base ? draft_copy(problem->base)
                                    : conventional(problem, variant, expurgated ? high : low);
    if (!lower)
        return NULL;
    ensemble *draft = problem_empty_draft(problem), *result = NULL;
    if (problem->kind == KIND_CONVENTIONAL)
        result = draft_copy(lower);
    else if (expurgated ? expurgate(problem, lower, draft, variant, low)
                        : lengthen(problem, lower, draft, variant, high))
        result = draft_copy(draft);
    ensemble_destroy(lower);
    ensemble_destroy(draft);
    return result;
}
