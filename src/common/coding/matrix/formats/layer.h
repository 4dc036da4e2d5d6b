#pragma once
#include "coding/matrix/code_graph.h"

// The plain code, with no layers, that a receiver decodes once it has this layer's bin: with the
// layer's rows, or without its columns. A NULL layer gives the base code.
code_graph *matrix_with_layer(const code_graph *graph, const graph_layer *layer);
