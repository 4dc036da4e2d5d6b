// Encoders and decoders need checks, so each bit has one: it equals a copy that is never sent. Such
// a check tells the decoder nothing, and each bit is decided by its own LLR.
#include "coding/standards/uncoded.h"

#include "base/memory.h"

#include <math.h>

enum { LARGEST_LIFTING = 512 };

code_graph *uncoded_graph(uint32_t length) {
    uint32_t z = LARGEST_LIFTING;
    while (length % z)
        z--;
    uint32_t rows = length / z;
    qc_matrix *matrix = qc_matrix_create(z, rows, 2 * rows, 2 * (size_t)rows);
    for (uint32_t row = 0, count = 0; row < rows; row++) {
        matrix->edges[count++].column = row;
        matrix->edges[count++].column = rows + row;
        matrix->row_start[row + 1] = count;
    }
    code_graph *graph = NEW(code_graph);
    *graph = (code_graph){
        .matrix = matrix, .base_rows = rows, .threshold_db = NAN, .standard = STANDARD_UNCODED};
    code_graph_mark(graph, BIT_PUNCTURED, (bit_range){length, length});
    return graph;
}
