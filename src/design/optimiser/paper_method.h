// The design method of Razaghi and Yu: regular checks, the lower graph first, then the layer.
#pragma once
#include "design/optimiser/problem.h"

design_result paper_design(const design_problem *problem, unsigned threads);
