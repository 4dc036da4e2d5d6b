#include "design/optimiser/paper_step.h"

#include "base/memory.h"
#include "design/evolution/stability.h"
#include "design/optimiser/draft.h"

#include <math.h>

// Neighbouring iterations give nearly the same row.
enum { MAX_ERROR_ROWS = 60 };

// Aims inside the stability bound, as its row is only linearised.
#define STABILITY_ROOM 0.998

double paper_limit_db(const design_problem *problem) {
    return target_at_gap(&problem->targets[0], PAPER_GAP_DB).snr_db - PAPER_GAP_DB;
}

static ensemble *solve_for_checks(linear_program *program, const ensemble *offered, double cost) {
    for (size_t i = offered->variable_count; i < draft_size(offered); i++)
        program_set_cost(program, i, cost);
    ensemble *solution = program_solve(program) ? problem_solution(program, offered) : NULL;
    program_destroy(program);
    return solution;
}

ensemble *paper_first_draft(const design_problem *problem, const ensemble *offered) {
    return solve_for_checks(problem_program(problem, offered), offered, -1);
}

// The error profiles of (26) and (37): for each class, the wrong messages that a node sends.
static double *wrong_messages(const node_set *variables, const density *channel,
                              const density *arriving) {
    size_t count = variables->count;
    double *wrong = NEW_ARRAY(double, 2 * count), *of_socket = wrong + count;
    density weights = density_product(&density_weights()->error, channel);
    node_set others = {NEW_ARRAY(node_class, count), count, variables->edge_types};
    for (unsigned type = 0; type < variables->edge_types; type++) {
        for (size_t i = 0; i < count; i++) {
            others.classes[i] = variables->classes[i];
            others.classes[i].degree[type] -= others.classes[i].degree[type] > 0;
        }
        density_measure_nodes(&others, arriving, &weights, of_socket);
        for (size_t i = 0; i < count; i++)
            wrong[i] += variables->classes[i].degree[type] * of_socket[i];
    }
    free(others.classes);
    return wrong;
}

static void add_error_rows(linear_program *program, const graph_view *graph, double snr_db,
                           const trajectory *path, double mu) {
    size_t iterations[MAX_ERROR_ROWS], count = trajectory_sample(path, MAX_ERROR_ROWS, iterations);
    density channel = density_of_channel(snr_db);
    // The last iteration may end far below the target, where its error is only rounding.
    for (size_t k = 0; k + 1 < count || k == 0; k++) {
        double *wrong = wrong_messages(&graph->variables, &channel,
                                       trajectory_to_variables(path, iterations[k]));
        size_t row = program_add_row(program, -INFINITY, 0);
        for (size_t i = 0; i < graph->variables.count; i++)
            program_set(program, row, i,
                        wrong[i] / path->errors[iterations[k]] -
                            mu * class_degree(&graph->variables.classes[i]));
        free(wrong);
    }
}

static void add_stability_row(linear_program *program, const ensemble *offered,
                              const graph_view *graph, double snr_db, double bound) {
    stability last_errors = stability_of(graph);
    if (last_errors.growth == 0)
        return;
    double room = STABILITY_ROOM * bound / stability_factor(&last_errors, snr_db) - 1;
    double *slopes = stability_slopes(&last_errors, graph);
    problem_add_change_row(program, offered, slopes, -INFINITY, room);
    free(slopes);
}

ensemble *paper_step(const design_problem *problem, const ensemble *offered, double snr_db,
                     const trajectory *path, double mu) {
    linear_program *program = problem_program(problem, offered);
    graph_view graph = view_create(offered, problem->targets[0].layer_mask);
    add_error_rows(program, &graph, snr_db, path, mu);
    add_stability_row(program, offered, &graph, paper_limit_db(problem), problem->stability);
    view_release(&graph);
    return solve_for_checks(program, offered, 1);
}
