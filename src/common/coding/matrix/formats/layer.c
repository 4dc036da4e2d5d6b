#include "coding/matrix/formats/layer.h"

#include "base/memory.h"

#include <math.h>

static void append_row(qc_matrix *to, const qc_matrix *from, uint32_t row, uint32_t first_dropped,
                       uint32_t dropped) {
    uint32_t count = to->row_start[to->rows];
    for (uint32_t e = from->row_start[row]; e < from->row_start[row + 1]; e++) {
        qc_edge edge = from->edges[e];
        if (edge.column < first_dropped)
            to->edges[count++] = edge;
        else if (edge.column >= first_dropped + dropped)
            to->edges[count++] = (qc_edge){edge.column - dropped, edge.shift};
    }
    to->row_start[++to->rows] = count;
}

code_graph *matrix_with_layer(const code_graph *graph, const graph_layer *layer) {
    const qc_matrix *whole = graph->matrix;
    uint32_t first = layer ? layer->first : 0, count = layer ? layer->count : 0;
    uint32_t dropped = layer && layer->kind == LAYER_LENGTHENED ? count : 0,
             added = count - dropped;
    qc_matrix *matrix = qc_matrix_create(whole->z, graph->base_rows + added,
                                         whole->columns - dropped, whole->row_start[whole->rows]);
    matrix->rows = 0;
    for (uint32_t row = 0; row < graph->base_rows; row++)
        append_row(matrix, whole, row, first, dropped);
    for (uint32_t row = first; row < first + added; row++)
        append_row(matrix, whole, row, 0, 0);
    code_graph *single = NEW(code_graph);
    *single = (code_graph){.matrix = matrix, .base_rows = matrix->rows, .threshold_db = NAN};
    uint32_t before = first * matrix->z, gap = dropped * matrix->z;
    for (uint32_t bit = 0; graph->roles && bit < code_graph_bits(single); bit++)
        code_graph_mark(single, (bit_role)graph->roles[bit < before ? bit : bit + gap],
                        (bit_range){bit, 1});
    return single;
}
