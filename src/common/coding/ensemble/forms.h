// The two forms in which a file gives an ensemble's nodes. Private to ensemble_*.c.
// Each reader fills in the edge types and the classes; the layers' names and kinds are set before.
#pragma once
#include "base/document/document.h"
#include "coding/ensemble/ensemble.h"

// How far from 1 rounded shares may sum, and how far off a stated rate or eta may be.
#define ENSEMBLE_SUM_TOLERANCE 0.005
#define ENSEMBLE_FIGURE_TOLERANCE 0.002

// Edge-perspective degree distributions, as in the paper's tables.
bool ensemble_read_distributions(ensemble *self, const document *root, failure *why);
// Classes of nodes over edge types.
bool ensemble_read_classes(ensemble *self, const document *root, failure *why);
