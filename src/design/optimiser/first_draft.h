// Where the joint optimiser starts: a plain ensemble that has the target rates.
#pragma once
#include "design/optimiser/problem.h"

// The targets must be rates. Variants 0 to 7 differ in how dense the graphs are.
// NULL when the rates would need checks of too high a degree.
ensemble *first_draft(const design_problem *problem, unsigned variant);
