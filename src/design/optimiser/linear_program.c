#include "design/optimiser/linear_program.h"

#include "base/memory.h"

#include <glpk.h>
#include <math.h>
#include <setjmp.h>

enum { PRICING_PASSES = 3, COLUMNS_PER_PASS = 5, MAX_PIVOTS = 20000 };

typedef struct {
    double low, high;
} bounds;

typedef struct {
    bounds range;
    double cost, value;
    bool deferred;
    int place; // in GLPK's problem, or 0
    // The entries, from index 1 and with rows from 1, as GLPK takes them.
    int *rows;
    double *entries;
    size_t count, capacity;
} program_column;

struct linear_program {
    bounds *rows;
    program_column *columns;
    size_t row_count, row_capacity, column_count, column_capacity;
    bool damaged; // by a number that GLPK must not see
};

linear_program *program_create(void) {
    return NEW(linear_program);
}

void program_destroy(linear_program *self) {
    for (size_t i = 0; i < self->column_count; i++) {
        free(self->columns[i].rows);
        free(self->columns[i].entries);
    }
    free(self->columns);
    free(self->rows);
    free(self);
}

void program_leave_thread(void) {
    glp_free_env();
}

static bounds checked_bounds(linear_program *self, double low, double high) {
    self->damaged |= !(low <= high && low < INFINITY && high > -INFINITY);
    return (bounds){low, high};
}

size_t program_add_row(linear_program *self, double low, double high) {
    self->rows = memory_grow(self->rows, self->row_count, &self->row_capacity, sizeof(bounds));
    self->rows[self->row_count] = checked_bounds(self, low, high);
    return self->row_count++;
}

size_t program_add_column(linear_program *self, double cost, double low, double high) {
    size_t column = self->column_count++;
    self->columns =
        memory_grow(self->columns, column, &self->column_capacity, sizeof(program_column));
    self->columns[column] = (program_column){0};
    program_set_cost(self, column, cost);
    program_set_bounds(self, column, low, high);
    return column;
}

void program_set(linear_program *self, size_t row, size_t column, double value) {
    program_column *target = &self->columns[column];
    self->damaged |= !isfinite(value);
    if (value == 0)
        return;
    if (++target->count >= target->capacity) {
        target->capacity = target->capacity ? 4 * target->capacity : 8;
        target->rows = memory_resize(target->rows, target->capacity, sizeof(int));
        target->entries = memory_resize(target->entries, target->capacity, sizeof(double));
    }
    target->rows[target->count] = (int)row + 1;
    target->entries[target->count] = value;
}

void program_set_cost(linear_program *self, size_t column, double cost) {
    self->damaged |= !isfinite(cost);
    self->columns[column].cost = cost;
}

void program_set_bounds(linear_program *self, size_t column, double low, double high) {
    self->columns[column].range = checked_bounds(self, low, high);
}

void program_defer(linear_program *self, size_t column) {
    self->columns[column].deferred = true;
}

static int bounds_type(bounds range) {
    if (isinf(range.low))
        return isinf(range.high) ? GLP_FR : GLP_UP;
    return isinf(range.high) ? GLP_LO : range.low == range.high ? GLP_FX : GLP_DB;
}

static void load_column(glp_prob *problem, program_column *loaded) {
    int place = loaded->place = glp_add_cols(problem, 1);
    glp_set_col_bnds(problem, place, bounds_type(loaded->range), loaded->range.low,
                     loaded->range.high);
    glp_set_obj_coef(problem, place, loaded->cost);
    glp_set_mat_col(problem, place, (int)loaded->count, loaded->rows, loaded->entries);
}

static void load(glp_prob *problem, linear_program *self) {
    glp_add_rows(problem, (int)self->row_count);
    for (size_t i = 0; i < self->row_count; i++)
        glp_set_row_bnds(problem, (int)i + 1, bounds_type(self->rows[i]), self->rows[i].low,
                         self->rows[i].high);
    for (size_t i = 0; i < self->column_count; i++)
        if (!self->columns[i].deferred)
            load_column(problem, &self->columns[i]);
}

// Loads the deferred columns that would save most. False when none would save anything.
static bool load_promising(glp_prob *problem, linear_program *self, double *prices) {
    for (size_t row = 1; row <= self->row_count; row++)
        prices[row] = glp_get_row_dual(problem, (int)row);
    struct {
        double saving;
        program_column *saver;
    } best[COLUMNS_PER_PASS + 1] = {0};
    for (program_column *next = self->columns; next < self->columns + self->column_count; next++) {
        double saving = -next->cost;
        for (size_t i = 1; i <= next->count && !next->place; i++)
            saving += prices[next->rows[i]] * next->entries[i];
        saving = next->place ? 0 : saving * next->range.high;
        int rank = COLUMNS_PER_PASS;
        for (; rank > 0 && saving > best[rank - 1].saving; rank--)
            best[rank] = best[rank - 1];
        best[rank].saving = saving;
        best[rank].saver = next;
    }
    for (int rank = 0; rank < COLUMNS_PER_PASS && best[rank].saver; rank++)
        load_column(problem, best[rank].saver);
    return best[0].saver != NULL;
}

static bool simplex(glp_prob *problem) {
    glp_smcp settings;
    glp_init_smcp(&settings);
    settings.msg_lev = GLP_MSG_OFF;
    settings.meth = GLP_DUALP;
    settings.r_test = GLP_RT_FLIP;
    settings.it_lim = MAX_PIVOTS;
    return glp_simplex(problem, &settings) == 0 && glp_get_status(problem) == GLP_OPT;
}

static bool solve(linear_program *self, double *prices) {
    glp_prob *problem = glp_create_prob();
    load(problem, self);
    glp_scale_prob(problem, GLP_SF_EQ);
    bool solved = simplex(problem);
    for (int pass = 0; solved && pass < PRICING_PASSES && load_promising(problem, self, prices);
         pass++)
        solved = simplex(problem);
    for (program_column *next = self->columns; solved && next < self->columns + self->column_count;
         next++)
        next->value = next->place ? glp_get_col_prim(problem, next->place) : 0;
    glp_delete_prob(problem);
    return solved;
}

static int swallow_output(void *context, const char *text) {
    (void)context;
    (void)text;
    return 1;
}

static void escape_abort(void *landing) {
    longjmp(*(jmp_buf *)landing, 1);
}

static bool solve_guarded(linear_program *self, double *prices) {
    jmp_buf landing;
    if (setjmp(landing)) {
        glp_free_env(); // after an error, GLPK's state is good for nothing else
        return false;
    }
    glp_term_hook(swallow_output, NULL);
    glp_error_hook(escape_abort, &landing);
    bool solved = solve(self, prices);
    glp_error_hook(NULL, NULL);
    return solved;
}

bool program_solve(linear_program *self) {
    double *prices = NEW_ARRAY(double, self->row_count + 1);
    bool solved = !self->damaged && solve_guarded(self, prices);
    free(prices);
    return solved;
}

double program_value(const linear_program *self, size_t column) {
    return self->columns[column].value;
}
