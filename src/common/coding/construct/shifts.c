// Edges get their shifts one by one, columns of low degree first. Walks grow through the lifted
// graph from both ends of the new edge; wherever two meet, one shift would close a cycle. A cycle
// harms the more, the fewer edges leave it, so its length is counted in degrees of variables.
#include "coding/construct/shifts.h"

#include "base/memory.h"
#include "coding/matrix/column_index.h"

#include <math.h>
#include <string.h>

#define NONE UINT32_MAX // an unset shift, or the end of a list

enum {
    MAX_COST = 64,          // of a walk that is still followed
    MAX_VARIABLE_COST = 8,  // past this degree, all variables are alike
    WEAK_DEGREE = 4,        // cycles through stronger variables get a shorter search
    MEETINGS_PER_SHIFT = 16 // sets how far the walks grow
};

// A walk that ends at check `offset` of block row `row`.
typedef struct {
    uint32_t row, offset, last_edge, next;
    uint16_t cost, variables;
} walk;

typedef struct {
    walk *walks;
    size_t count, capacity;
    uint32_t by_cost[MAX_COST + MAX_VARIABLE_COST]; // lists through `next`
} walk_set;

typedef struct {
    qc_matrix *matrix;
    column_index index;
    size_t walk_budget;
    walk_set from_column, from_row;
    uint32_t *by_row; // lists of `from_row`, through `next`
    double *harm;     // per shift
    double harm_of_cost[4 * (MAX_COST + MAX_VARIABLE_COST)];
} shift_search;

static void clear_walks(walk_set *set) {
    set->count = 0;
    memset(set->by_cost, 0xff, sizeof set->by_cost);
}

static inline void add_walk(walk_set *set, walk added) {
    if (set->count == set->capacity)
        set->walks = memory_grow(set->walks, set->count, &set->capacity, sizeof added);
    added.next = set->by_cost[added.cost];
    set->by_cost[added.cost] = set->count;
    set->walks[set->count++] = added;
}

static inline uint32_t subtract(uint32_t a, uint32_t b, uint32_t z) {
    return a - b + (a < b ? z : 0);
}

// Leaves `column` at its bit `bit` by every edge that has a shift, but the one it came by.
static void leave_column(const shift_search *self, walk_set *set, uint32_t column, uint32_t bit,
                         walk so_far) {
    for (uint32_t i = self->index.start[column]; i < self->index.start[column + 1]; i++) {
        uint32_t e = self->index.edges[i], shift = self->matrix->edges[e].shift;
        if (e != so_far.last_edge && shift != NONE)
            add_walk(set, (walk){self->index.row_of[e], subtract(bit, shift, self->matrix->z), e,
                                 NONE, so_far.cost, so_far.variables});
    }
}

static void extend_walk(const shift_search *self, walk_set *set, walk from) {
    const qc_matrix *matrix = self->matrix;
    for (uint32_t e = matrix->row_start[from.row]; e < matrix->row_start[from.row + 1]; e++) {
        qc_edge edge = matrix->edges[e];
        if (e == from.last_edge || edge.shift == NONE)
            continue;
        uint32_t degree = column_index_degree(&self->index, edge.column);
        uint32_t cost = degree <= 2 ? 1 : degree < MAX_VARIABLE_COST ? degree : MAX_VARIABLE_COST;
        leave_column(
            self, set, edge.column, subtract(from.offset, matrix->z - edge.shift, matrix->z),
            (walk){.last_edge = e, .cost = from.cost + cost, .variables = from.variables + 1});
    }
}

static void grow_walks(const shift_search *self, walk_set *set) {
    for (unsigned cost = 0; cost < MAX_COST; cost++)
        for (uint32_t i = set->by_cost[cost]; i != NONE && set->count < self->walk_budget;
             i = set->walks[i].next)
            extend_walk(self, set, set->walks[i]);
}

static inline void count_cycle(shift_search *self, const walk *from_column, const walk *from_row) {
    uint32_t z = self->matrix->z, shift = subtract(from_row->offset, from_column->offset, z);
    unsigned cost = from_column->cost + from_row->cost;
    bool is_4_cycle = from_column->variables + from_row->variables <= 1;
    self->harm[shift] += self->harm_of_cost[cost] * (is_4_cycle ? 0x1p20 : 1);
    // Half a turn away, the same walk closes on its second round.
    if (z % 2 == 0)
        self->harm[subtract(shift, z / 2, z)] += self->harm_of_cost[2 * cost + 1];
}

static void count_cycles(shift_search *self) {
    walk *ends = self->from_row.walks;
    for (uint32_t i = 0; i < self->from_row.count; i++) {
        ends[i].next = self->by_row[ends[i].row];
        self->by_row[ends[i].row] = i;
    }
    memset(self->harm, 0, self->matrix->z * sizeof *self->harm);
    for (size_t i = 0; i < self->from_column.count; i++) {
        const walk *start = self->from_column.walks + i;
        for (uint32_t j = self->by_row[start->row]; j != NONE; j = ends[j].next)
            count_cycle(self, start, ends + j);
    }
    for (size_t i = 0; i < self->from_row.count; i++)
        self->by_row[ends[i].row] = NONE;
}

static uint32_t best_shift(shift_search *self, uint32_t edge, random_stream *random) {
    uint32_t z = self->matrix->z;
    clear_walks(&self->from_column);
    leave_column(self, &self->from_column, self->matrix->edges[edge].column, 0,
                 (walk){.last_edge = edge});
    if (!self->from_column.count)
        return random_below(random, z);
    clear_walks(&self->from_row);
    add_walk(&self->from_row, (walk){.row = self->index.row_of[edge], .last_edge = edge});
    grow_walks(self, &self->from_column);
    grow_walks(self, &self->from_row);
    count_cycles(self);

    uint32_t best = 0, ties = 1;
    for (uint32_t shift = 1; shift < z; shift++) {
        if (self->harm[shift] > self->harm[best])
            continue;
        ties = self->harm[shift] < self->harm[best] ? 1 : ties + 1;
        if (random_below(random, ties) == 0)
            best = shift;
    }
    return best;
}

static int compare_keys(const void *a, const void *b) {
    uint64_t left = *(const uint64_t *)a, right = *(const uint64_t *)b;
    return (left > right) - (left < right);
}

static void choose_all(shift_search *self, uint32_t lower_columns, random_stream *random) {
    uint32_t columns = self->matrix->columns;
    size_t full_budget = self->walk_budget;
    uint64_t *order = NEW_ARRAY(uint64_t, columns);
    for (uint32_t column = 0; column < columns; column++)
        order[column] = (uint64_t)(column >= lower_columns) << 63 |
                        (uint64_t)column_index_degree(&self->index, column) << 32 | column;
    qsort(order, columns, sizeof *order, compare_keys);
    for (uint32_t i = 0; i < columns; i++) {
        const uint32_t *start = self->index.start + (uint32_t)order[i];
        self->walk_budget = start[1] - start[0] <= WEAK_DEGREE ? full_budget : full_budget / 4;
        for (uint32_t at = start[0]; at < start[1]; at++) {
            uint32_t e = self->index.edges[at];
            if (self->matrix->edges[e].shift == NONE)
                self->matrix->edges[e].shift = best_shift(self, e, random);
        }
    }
    free(order);
}

void construct_shifts(qc_matrix *matrix, uint32_t first_row, uint32_t end_row,
                      uint32_t lower_columns, random_stream *random) {
    for (uint32_t e = matrix->row_start[first_row]; e < matrix->row_start[end_row]; e++)
        matrix->edges[e].shift = matrix->z == 1 ? 0 : NONE;
    if (matrix->z == 1)
        return;
    shift_search self = {
        .matrix = matrix,
        .index = column_index_create(matrix, end_row),
        .walk_budget = (size_t)sqrt((double)MEETINGS_PER_SHIFT * end_row * matrix->z),
        .by_row = NEW_ARRAY(uint32_t, end_row),
        .harm = NEW_ARRAY(double, matrix->z),
    };
    memset(self.by_row, 0xff, end_row * sizeof *self.by_row);
    for (size_t cost = 0; cost < COUNT_OF(self.harm_of_cost); cost++)
        self.harm_of_cost[cost] = ldexp(1, -2 * (int)cost);
    choose_all(&self, lower_columns, random);
    free(self.from_column.walks);
    free(self.from_row.walks);
    free(self.by_row);
    free(self.harm);
    column_index_release(&self.index);
}
