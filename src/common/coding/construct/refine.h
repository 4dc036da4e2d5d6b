// Improves a base graph by swapping edges, which keeps every node's degrees.
#pragma once
#include "coding/construct/base_graph.h"

// Lowers the SNR that the base code, and the code with each one layer, needs.
void construct_refine(base_graph *base, random_stream *random);
