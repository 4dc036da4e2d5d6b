#include "design/optimiser/problem.h"

#include "base/memory.h"
#include "design/evolution/view.h"
#include "design/optimiser/draft.h"
#include "radio/capacity.h"

#include <math.h>
#include <stdio.h>
#include <strings.h>

design_result result_keep_best(design_result *results, size_t count) {
    design_result best = {0};
    for (size_t i = 0; i < count; i++) {
        bool better = results[i].draft && (!best.draft || results[i].cost_db < best.cost_db);
        ensemble_destroy(better ? best.draft : results[i].draft);
        best = better ? results[i] : best;
    }
    return best;
}

design_target target_at_gap(const design_target *target, double gap_db) {
    design_target both = *target;
    if (isnan(target->rate))
        both.rate = capacity_at_snr(target->snr_db - gap_db);
    else
        both.snr_db = capacity_limit_db(target->rate) + gap_db;
    return both;
}

unsigned problem_lower_types(const design_problem *problem) {
    return problem->base ? problem->base->edge_types : problem->split_count + 1;
}

unsigned problem_band(const design_problem *problem, unsigned degree) {
    unsigned band = 0;
    while (band < problem->split_count && degree >= problem->splits[band])
        band++;
    return band;
}

static bool has_layer(const ensemble *draft, const char *name) {
    for (unsigned i = 0; i < draft->layer_count; i++)
        if (strcasecmp(draft->layers[i].name, name) == 0)
            return true;
    return false;
}

ensemble *problem_empty_draft(const design_problem *problem) {
    ensemble *draft = problem->base ? draft_copy(problem->base) : NEW(ensemble);
    draft->variable_count = draft->check_count = 0;
    draft->threshold_db = NAN;
    draft->edge_types = problem_lower_types(problem);
    if (problem->kind == KIND_CONVENTIONAL)
        return draft;
    draft->edge_types += problem->split_count + 1;
    ensemble_layer added = {
        .name = "upper",
        .kind = problem->kind == KIND_EXPURGATED ? LAYER_EXPURGATED : LAYER_LENGTHENED,
        .threshold_db = NAN,
    };
    for (unsigned number = 2; has_layer(draft, added.name); number++)
        snprintf(added.name, sizeof added.name, "upper%u", number);
    draft->layers[draft->layer_count++] = added;
    return draft;
}

// Every degree up to 12, then steps of a twelfth, as neighbours up there hardly differ.
static unsigned next_degree(const design_problem *problem, unsigned degree, unsigned per_step) {
    unsigned next = degree + 1 + degree / per_step;
    return degree < problem->max_degree && next > problem->max_degree ? problem->max_degree : next;
}

static void offer_lower_variable(const design_problem *problem, ensemble *draft, node_class bit) {
    unsigned type = problem_lower_types(problem) + problem_band(problem, class_degree(&bit));
    bit.share = 0;
    draft_add(draft, false, bit);
    if (problem->kind != KIND_EXPURGATED)
        return;
    for (unsigned upper = 1; upper <= problem->max_degree; upper = next_degree(problem, upper, 5)) {
        bit.degree[type] = upper;
        draft_add(draft, false, bit);
    }
}

void problem_offer_variables(const design_problem *problem, ensemble *draft) {
    for (size_t i = 0; problem->base && i < problem->base->variable_count; i++)
        offer_lower_variable(problem, draft, problem->base->variables[i]);
    for (unsigned degree = 2; degree <= problem->max_degree;
         degree = next_degree(problem, degree, 12)) {
        unsigned band = problem_band(problem, degree);
        node_class lower = {0}, upper = {.layer = draft->layer_count};
        lower.degree[band] = degree;
        if (!problem->base)
            offer_lower_variable(problem, draft, lower);
        if (problem->kind == KIND_LENGTHENED) {
            upper.degree[problem_lower_types(problem) + band] = degree;
            draft_add(draft, false, upper);
        }
    }
}

// Whether the design chooses this check's degree of this type.
static bool is_free(const design_problem *problem, const ensemble *draft, const node_class *check,
                    unsigned type) {
    bool upper_type = type >= problem_lower_types(problem);
    bool upper_check = problem->kind == KIND_EXPURGATED && check->layer == draft->layer_count;
    if (upper_type)
        return upper_check || problem->kind == KIND_LENGTHENED;
    return !upper_check && !problem->base;
}

// A few checks of huge degree can gain a trifle in theory, but no graph of finite length has them.
static unsigned widest_check(const ensemble *draft, unsigned layer) {
    double checks = 0, edges = 0;
    for (const node_class *check = draft->checks; check < draft->checks + draft->check_count;
         check++)
        if (check->layer == layer) {
            checks += check->share;
            edges += check->share * class_degree(check);
        }
    return (unsigned)fmin(2 + 1.5 * edges / checks, ENSEMBLE_MAX_DEGREE);
}

static void offer_check(const design_problem *problem, ensemble *draft, node_class check,
                        unsigned type, int change) {
    if (check.degree[type] + change < 0)
        return;
    check.degree[type] += change;
    check.share = 0;
    unsigned lower = 0;
    for (unsigned t = 0; t < problem_lower_types(problem); t++)
        lower += check.degree[t];
    if ((check.layer ? class_degree(&check) >= 1 : lower >= 2) &&
        (change < 0 || class_degree(&check) <= widest_check(draft, check.layer)))
        draft_add(draft, true, check);
}

void problem_offer_checks(const design_problem *problem, ensemble *draft) {
    for (size_t i = 0, present = draft->check_count; i < present; i++) {
        node_class check = draft->checks[i];
        for (unsigned type = 0; type < draft->edge_types; type++) {
            if (!is_free(problem, draft, &check, type))
                continue;
            for (int change = 1; change <= 2 + check.degree[type]; change *= 2) {
                offer_check(problem, draft, check, type, change);
                offer_check(problem, draft, check, type, -change);
            }
            for (unsigned other = 0; other < draft->edge_types; other++) {
                node_class traded = check;
                if (other != type && is_free(problem, draft, &check, other) &&
                    traded.degree[other]-- > 0)
                    offer_check(problem, draft, traded, type, 1);
            }
        }
    }
}

static void add_balance_rows(const design_problem *problem, const ensemble *draft,
                             linear_program *program) {
    size_t bits = program_add_row(program, 1, 1);
    for (size_t i = 0; i < draft->variable_count; i++)
        program_set(program, bits, i, 1);
    for (unsigned type = problem->base ? problem->base->edge_types : 0; type < draft->edge_types;
         type++) {
        size_t row = program_add_row(program, 0, 0);
        for (size_t i = 0; i < draft_size(draft); i++)
            program_set(program, row, i,
                        (draft_is_check(draft, i) ? -1 : 1) * draft_class(draft, i)->degree[type]);
    }
}

// Among the bits that the design chooses: the lower and the upper bits, each on their own.
static void add_degree_2_rows(const design_problem *problem, const ensemble *draft,
                              linear_program *program) {
    graph_view base_code = view_create(draft, 0);
    for (unsigned layer = problem->base ? 1 : 0; layer <= (problem->kind == KIND_LENGTHENED);
         layer++) {
        size_t row = program_add_row(program, -INFINITY, 0);
        for (size_t i = 0; i < draft->variable_count; i++)
            if (draft->variables[i].layer == layer)
                program_set(program, row, i,
                            (class_degree(&base_code.variables.classes[i]) == 2) -
                                problem->max_degree_2);
    }
    view_release(&base_code);
}

// The classes that extend one class of the base sum to its share, times one common scale.
static void add_base_rows(const ensemble *base, const ensemble *draft, linear_program *program) {
    size_t scale = program_add_column(program, 0, 0, 2), first = 0;
    for (size_t b = 0; b < draft_size(base); b++) {
        first = program_add_row(program, 0, 0) - b;
        program_set(program, first + b, scale, -draft_class(base, b)->share);
    }
    for (size_t i = 0; i < draft_size(draft); i++) {
        node_class lower = *draft_class(draft, i);
        lower.degree[base->edge_types] = 0;
        size_t b = draft_find(base, draft_is_check(draft, i), &lower);
        if (b < draft_size(base))
            program_set(program, first + b, i, 1);
    }
}

linear_program *problem_program(const design_problem *problem, const ensemble *draft) {
    linear_program *program = program_create();
    for (size_t i = 0; i < draft_size(draft); i++)
        program_add_column(program, 0, 0, ENSEMBLE_MAX_DEGREE);
    add_balance_rows(problem, draft, program);
    add_degree_2_rows(problem, draft, program);
    if (problem->base)
        add_base_rows(problem->base, draft, program);
    return program;
}

size_t problem_add_change_row(linear_program *program, const ensemble *draft, const double *slopes,
                              double low, double high) {
    double present = 0;
    for (size_t i = 0; i < draft_size(draft); i++)
        present += slopes[i] * draft_class(draft, i)->share;
    size_t row = program_add_row(program, present + low, present + high);
    for (size_t i = 0; i < draft_size(draft); i++)
        program_set(program, row, i, slopes[i]);
    return row;
}

ensemble *problem_solution(const linear_program *program, const ensemble *draft) {
    ensemble solved = *draft;
    solved.variables = memory_copy(draft->variables, draft->variable_count * sizeof(node_class));
    solved.checks = memory_copy(draft->checks, draft->check_count * sizeof(node_class));
    for (size_t i = 0; i < draft_size(draft); i++)
        draft_class(&solved, i)->share = program_value(program, i);
    ensemble *solution = draft_copy(&solved);
    free(solved.variables);
    free(solved.checks);
    return solution;
}
