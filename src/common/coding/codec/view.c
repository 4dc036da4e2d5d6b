#include "coding/codec/view.h"

#include "base/memory.h"
#include "coding/ladder/parts.h"

#include <assert.h>

group_set view_all_bits(const code_graph *graph) {
    group_set groups = GROUP_BASE;
    for (unsigned i = 0; i < graph->layer_count; i++)
        if (graph->layers[i].kind == LAYER_LENGTHENED)
            groups |= group_of_layer(i);
    return groups;
}

static group_set group_of_column(const code_graph *graph, uint32_t column) {
    for (unsigned i = 0; i < graph->layer_count; i++) {
        const graph_layer *layer = &graph->layers[i];
        if (layer->kind == LAYER_LENGTHENED && column - layer->first < layer->count)
            return group_of_layer(i);
    }
    return GROUP_BASE;
}

static bit_run *find_runs(const code_graph *graph, group_set bits, size_t *count) {
    bit_run *runs = NULL;
    size_t capacity = 0, used = 0;
    uint32_t z = graph->matrix->z;
    bit_run next = {.count = z};
    for (uint32_t column = 0; column < graph->matrix->columns; column++, next.in_word += z) {
        if (bits & group_of_column(graph, column)) {
            runs = memory_grow(runs, used, &capacity, sizeof *runs);
            bit_run *last = &runs[used ? used - 1 : 0];
            if (used && last->in_word + last->count == next.in_word)
                last->count += z;
            else
                runs[used++] = next;
            next.in_view += z;
        }
    }
    *count = used;
    return runs;
}

// Block rows of one matrix, whose column 0 is the word's `first_column`.
typedef struct {
    const qc_matrix *matrix;
    uint32_t first_row, row_count, first_column;
} check_group;

static check_group checks_of_layer(const code_graph *graph, const graph_layer *layer) {
    if (layer->kind == LAYER_EXPURGATED)
        return (check_group){graph->matrix, layer->first, layer->count, 0};
    assert(layer->syndrome_code->z == graph->matrix->z);
    return (check_group){layer->syndrome_code, 0, layer->syndrome_code->rows, layer->first};
}

// Stacks the groups, keeping the edges whose column has a place; -1 marks the other columns.
static qc_matrix *stack(const check_group *groups, size_t group_count, const int32_t *place,
                        uint32_t columns) {
    uint32_t rows = 0, edges = 0;
    for (const check_group *group = groups; group < groups + group_count; group++) {
        const uint32_t *start = group->matrix->row_start + group->first_row;
        rows += group->row_count;
        edges += start[group->row_count] - start[0];
    }
    qc_matrix *stacked = qc_matrix_create(groups->matrix->z, rows, columns, edges);
    rows = edges = 0;
    for (const check_group *group = groups; group < groups + group_count; group++)
        for (uint32_t row = group->first_row; row < group->first_row + group->row_count; row++) {
            const qc_matrix *from = group->matrix;
            for (uint32_t e = from->row_start[row]; e < from->row_start[row + 1]; e++) {
                int32_t column = place[group->first_column + from->edges[e].column];
                if (column >= 0)
                    stacked->edges[edges++] = (qc_edge){(uint32_t)column, from->edges[e].shift};
            }
            stacked->row_start[++rows] = edges;
        }
    return stacked;
}

static void add_matrices(codec_view *view, const code_graph *graph, const check_group *groups,
                         size_t group_count) {
    uint32_t columns = graph->matrix->columns, seen = 0;
    int32_t *inside = NEW_ARRAY(int32_t, columns), *outside = NEW_ARRAY(int32_t, columns);
    for (uint32_t column = 0; column < columns; column++) {
        bool in_view = view->shape.bits & group_of_column(graph, column);
        inside[column] = in_view ? (int32_t)seen++ : -1;
        outside[column] = in_view ? -1 : (int32_t)column;
    }
    view->matrix = stack(groups, group_count, inside, seen);
    view->known = stack(groups, group_count, outside, columns);
    if (view->known->row_start[view->known->rows] == 0) {
        qc_matrix_destroy(view->known);
        view->known = NULL;
    }
    free(inside);
    free(outside);
}

codec_view *codec_view_create(const code_graph *graph, view_shape shape,
                              decoder_algorithm algorithm) {
    codec_view *view = NEW(codec_view);
    view->shape = shape;
    uint32_t rows = shape.checks & GROUP_BASE ? graph->base_rows : 0;
    check_group groups[1 + MAX_LAYERS] = {{graph->matrix, 0, rows, 0}};
    size_t group_count = 1;
    for (unsigned i = 0; i < graph->layer_count; i++) {
        if (!(shape.checks & group_of_layer(i)))
            continue;
        view->layer_offset[i] = rows * graph->matrix->z;
        groups[group_count] = checks_of_layer(graph, &graph->layers[i]);
        rows += groups[group_count++].row_count;
    }
    if (shape.ladder)
        view->matrix = cuts_checks(&shape.ladder->cuts, shape.ladder->rungs[shape.rungs].steps);
    else
        add_matrices(view, graph, groups, group_count);
    view->word_places = shape.ladder ? shape.ladder->word_places : NULL;
    view->runs = find_runs(graph, shape.bits, &view->run_count);
    view->decoder = decoder_create(view->matrix, algorithm, cpu_kernel());
    return view;
}

void codec_view_destroy(codec_view *view) {
    if (!view)
        return;
    decoder_destroy(view->decoder);
    qc_matrix_destroy(view->matrix);
    qc_matrix_destroy(view->known);
    free(view->runs);
    free(view);
}
