#include "coding/matrix/code_graph.h"

#include "base/memory.h"

#include <string.h>

void code_graph_destroy(code_graph *graph) {
    if (!graph)
        return;
    for (unsigned i = 0; i < graph->layer_count; i++)
        qc_matrix_destroy(graph->layers[i].syndrome_code);
    qc_matrix_destroy(graph->matrix);
    free(graph->roles);
    free(graph);
}

const char *bit_role_name(bit_role role) {
    static const char *const names[] = {"sent", "punctured", "shortened"};
    return names[role];
}

void code_graph_mark(code_graph *graph, bit_role role, bit_range bits) {
    if (!graph->roles && role != BIT_SENT && bits.count)
        graph->roles = NEW_ARRAY(uint8_t, code_graph_bits(graph));
    if (graph->roles)
        memset(graph->roles + bits.first, (int)role, bits.count);
}

uint32_t code_graph_count(const code_graph *graph, bit_role role, bit_range bits) {
    if (!graph->roles)
        return role == BIT_SENT ? bits.count : 0;
    uint32_t count = 0;
    for (uint32_t bit = bits.first; bit < bits.first + bits.count; bit++)
        count += graph->roles[bit] == role;
    return count;
}

bool code_graph_next_range(const code_graph *graph, bit_role role, bit_range *range) {
    uint32_t first = range->first + range->count, total = code_graph_bits(graph), end = total;
    if (graph->roles) {
        while (first < total && graph->roles[first] != role)
            first++;
        end = first;
        while (end < total && graph->roles[end] == role)
            end++;
    } else if (role != BIT_SENT) {
        first = total;
    }
    *range = (bit_range){first, end - first};
    return end > first;
}

bit_range *code_graph_ranges(const code_graph *graph, bit_role role, size_t *count) {
    bit_range *ranges = NULL;
    size_t capacity = 0;
    *count = 0;
    for (bit_range range = {0}; code_graph_next_range(graph, role, &range);) {
        ranges = memory_grow(ranges, *count, &capacity, sizeof range);
        ranges[(*count)++] = range;
    }
    return ranges;
}

bool code_graph_punctures(const code_graph *graph, uint32_t column) {
    bit_range bits = code_graph_column(graph, column);
    return code_graph_count(graph, BIT_PUNCTURED, bits) == bits.count;
}

bool code_graph_has_whole_columns(const code_graph *graph, bit_role role) {
    for (bit_range range = {0}; code_graph_next_range(graph, role, &range);)
        if (range.first % graph->matrix->z || range.count % graph->matrix->z)
            return false;
    return true;
}
