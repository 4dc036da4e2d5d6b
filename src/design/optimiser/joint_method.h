// Iterated linear programs over the variables and checks of both layers at once.
#pragma once
#include "design/optimiser/problem.h"

// A local optimum from one of the first drafts.
design_result joint_design(const design_problem *problem, unsigned variant);
