// Linear programs on GLPK, which is never let to print or abort. Use a program from one thread.
#pragma once
#include <stdbool.h>
#include <stddef.h>

typedef struct linear_program linear_program;

linear_program *program_create(void);
void program_destroy(linear_program *self);
// Frees what GLPK holds for the calling thread.
void program_leave_thread(void);

// Both number from 0. Bounds may be infinite.
size_t program_add_row(linear_program *self, double low, double high);
size_t program_add_column(linear_program *self, double cost, double low, double high);
// At most once for each place.
void program_set(linear_program *self, size_t row, size_t column, double value);
void program_set_cost(linear_program *self, size_t column, double cost);
void program_set_bounds(linear_program *self, size_t column, double low, double high);
// Leaves the column at 0 unless it is among the few whose prices promise most. That keeps a
// program with thousands of candidates small. It must be feasible without such columns.
void program_defer(linear_program *self, size_t column);

// Minimises. False when there is no optimum, a coefficient is not finite, or GLPK gives up.
bool program_solve(linear_program *self);
double program_value(const linear_program *self, size_t column);
