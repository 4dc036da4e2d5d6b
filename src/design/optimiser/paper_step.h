// The linear programs of Razaghi and Yu. With shares of nodes for unknowns, in place of shares of
// edges, (21), (30) and (38) are one program: the fewest checks that keep the error falling.
#pragma once
#include "design/evolution/evolution.h"
#include "design/optimiser/problem.h"

// About what the method reaches.
#define PAPER_GAP_DB 0.2

// The Shannon limit of the target's rate; for a target SNR, an estimate of it.
double paper_limit_db(const design_problem *problem);
// (31): the draft with the most checks, which decodes fastest. NULL when there is none.
ensemble *paper_first_draft(const design_problem *problem, const ensemble *offered);
// `offered` is the draft that made `path`, with further classes. Each iteration must multiply the
// error by at most `mu`. NULL when no draft does.
ensemble *paper_step(const design_problem *problem, const ensemble *offered, double snr_db,
                     const trajectory *path, double mu);
