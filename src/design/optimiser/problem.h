// What an optimiser is asked for, and the ensembles among which it may choose.
#pragma once
#include "coding/ensemble/ensemble.h"
#include "design/optimiser/linear_program.h"

typedef enum { KIND_CONVENTIONAL, KIND_EXPURGATED, KIND_LENGTHENED } code_kind;
enum { MAX_SPLITS = 3 };

// Optimisers follow the message error down to this. Below it the stability condition takes over.
#define DESIGN_ERROR 1e-5
// A result whose rate is further from its target counts as none.
#define DESIGN_RATE_TOLERANCE 0.002

// A receiver that must decode. One of its rate and SNR is given, and the other is NaN.
typedef struct {
    unsigned layer_mask;
    double rate, snr_db;
} design_target;

typedef struct {
    code_kind kind;
    const ensemble *base;     // kept as it is under the new layer; or NULL
    design_target targets[2]; // from the lower rate up; one for a conventional code or with a base
    unsigned target_count;
    unsigned max_degree; // of a bit, in each layer
    double max_degree_2; // the share of the bits that may have only two checks in the base code
    double stability;    // the most that the stability factor may be at the Shannon limit
    unsigned iterations; // of the flooding decoder, at the design point
    // The bit degrees at which a further edge type starts, ascending. Not with a base.
    unsigned splits[MAX_SPLITS], split_count;
} design_problem;

typedef struct {
    ensemble *draft; // NULL when the optimiser found none
    double cost_db;  // compares results of one method for the same targets: lower is better
} design_result;

// Destroys the drafts of all others.
design_result result_keep_best(design_result *results, size_t count);

// The target with both figures, when the code is `gap_db` from the Shannon limit.
design_target target_at_gap(const design_target *target, double gap_db);

// A draft with the problem's edge types and layers, and no class.
ensemble *problem_empty_draft(const design_problem *problem);
// The lower graph has the edge types below this, and the new layer the rest.
unsigned problem_lower_types(const design_problem *problem);
// The edge type, counted within its layer, of a bit of this degree.
unsigned problem_band(const design_problem *problem, unsigned degree);
// Add classes with no share: every kind of bit allowed, and checks near those that the draft has.
void problem_offer_variables(const design_problem *problem, ensemble *draft);
void problem_offer_checks(const design_problem *problem, ensemble *draft);

// A program whose first columns are the draft's shares, with the rows that make them an ensemble
// of the problem: sockets that balance, the cap on degree 2, and the base kept.
linear_program *problem_program(const design_problem *problem, const ensemble *draft);
// A row that keeps slopes . (shares - the draft's shares) within the bounds.
size_t problem_add_change_row(linear_program *program, const ensemble *draft, const double *slopes,
                              double low, double high);
// The draft with the shares of a solved program.
ensemble *problem_solution(const linear_program *program, const ensemble *draft);
