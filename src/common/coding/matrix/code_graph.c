#include "coding/matrix/code_graph.h"

#include <stdlib.h>

void code_graph_destroy(code_graph *graph) {
    if (!graph)
        return;
    for (unsigned i = 0; i < graph->layer_count; i++)
        qc_matrix_destroy(graph->layers[i].syndrome_code);
    qc_matrix_destroy(graph->matrix);
    free(graph->punctured);
    free(graph);
}
