#include "coding/matrix/formats/entries.h"

#include "base/memory.h"
#include "coding/matrix/formats/shifts.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

typedef struct {
    uint32_t row, column;
    int32_t value;
} entry;

struct matrix_entries {
    uint32_t rows, columns;
    bool is_full;
    entry *list; // without the zeros
    size_t count, capacity;
    entry first_shift; // the first value that is neither 0 nor 1; its `value` is 0 without one
};

matrix_entries *entries_create(uint64_t rows, uint64_t columns, bool is_full, failure *why) {
    if (!rows || !columns || rows > MATRIX_MAX_SIDE || columns > MATRIX_MAX_SIDE) {
        fail_input(why, "the matrix is %" PRIu64 " by %" PRIu64 "; each side must be from 1 to %d",
                   rows, columns, MATRIX_MAX_SIDE);
        return NULL;
    }
    matrix_entries *self = NEW(matrix_entries);
    *self =
        (matrix_entries){.rows = (uint32_t)rows, .columns = (uint32_t)columns, .is_full = is_full};
    return self;
}

void entries_destroy(matrix_entries *self) {
    if (self)
        free(self->list);
    free(self);
}

static bool is_index(double index, uint32_t count) {
    return index >= 0 && index < count && index == floor(index);
}

bool entries_add(matrix_entries *self, double row, double column, double value, failure *why) {
    if (!is_index(row, self->rows) || !is_index(column, self->columns))
        return fail_input(why,
                          "row %.15g, column %.15g is outside the matrix of %u by %u, which "
                          "counts from 1; correct the index or the sizes",
                          row + 1, column + 1, self->rows, self->columns);
    if (value == 0)
        return true;
    if (value != 1 && !(self->is_full && is_index(value + 1, MATRIX_MAX_SIDE)))
        return fail_input(why,
                          "row %.0f, column %.0f is %g, and only binary codes are supported; "
                          "save the matrix with 0 and 1 alone, such as mod(H, 2)",
                          row + 1, column + 1, value);
    if (self->count == MATRIX_MAX_ONES)
        return fail_input(why, "the matrix is above the limit of %d ones", MATRIX_MAX_ONES);
    entry added = {(uint32_t)row, (uint32_t)column, (int32_t)value};
    if (value != 1 && !self->first_shift.value)
        self->first_shift = added;
    self->list = memory_grow(self->list, self->count, &self->capacity, sizeof added);
    self->list[self->count++] = added;
    return true;
}

static qc_matrix *as_binary(const matrix_entries *self, matrix_source *source) {
    qc_matrix *matrix = qc_matrix_create(1, self->rows, self->columns, self->count);
    for (size_t i = 0; i < self->count; i++)
        matrix->row_start[self->list[i].row + 1]++;
    for (uint32_t row = 0; row < self->rows; row++)
        matrix->row_start[row + 1] += matrix->row_start[row];
    uint32_t *next = memory_copy(matrix->row_start, self->rows * sizeof *next);
    for (size_t i = 0; i < self->count; i++)
        matrix->edges[next[self->list[i].row]++].column = self->list[i].column;
    free(next);
    for (uint32_t row = 0; row < self->rows; row++)
        if (!qc_edges_sort(matrix->edges + matrix->row_start[row], qc_matrix_degree(matrix, row))) {
            source_fail(source, "row %u lists one of its columns twice; list each entry once",
                        row + 1);
            qc_matrix_destroy(matrix);
            return NULL;
        }
    return matrix;
}

// Every block is given, so the table is no larger than the file.
static qc_matrix *as_shifts(const matrix_entries *self, matrix_source *source) {
    const entry *first = &self->first_shift;
    char clue[80];
    snprintf(clue, sizeof clue, "row %u, column %u is %d", first->row + 1, first->column + 1,
             first->value);
    shift_table table;
    if (!shift_table_start_bare(&table, source, self->rows, self->columns, clue))
        return NULL;
    int32_t *shifts = NEW_ARRAY(int32_t, (size_t)self->rows * self->columns), *next = shifts;
    for (const entry *given = self->list; given < self->list + self->count; given++)
        shifts[(size_t)given->row * self->columns + given->column] = given->value;
    bool fits = true;
    for (uint32_t row = 0; fits && row < self->rows; row++) {
        for (uint32_t column = 0; fits && column < self->columns; column++, next++)
            fits = *next < 0 || shift_table_add(&table, column, (uint32_t)*next, source->why) ||
                   fail_within(source->why, "%s", source->origin);
        table.matrix->row_start[row + 1] = table.count;
    }
    free(shifts);
    return shift_table_finish_bare(&table, source, fits);
}

qc_matrix *entries_finish(const matrix_entries *self, matrix_source *source) {
    return self->first_shift.value ? as_shifts(self, source) : as_binary(self, source);
}
