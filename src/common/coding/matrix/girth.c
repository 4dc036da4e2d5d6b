// A breadth-first search from one bit of each block column, which by symmetry stands for them all.
// A searched column is then removed, with all that this leaves on no cycle; otherwise a graph of
// long chains would take quadratic time.
#include "coding/matrix/girth.h"

#include "base/memory.h"

// The columns or the rows.
typedef struct {
    qc_matrix *lists;
    uint32_t *degree;  // of each block, among those that remain; 0 once it is removed
    uint32_t *visited; // for each node, the last search that reached it
} graph_side;

typedef struct {
    uint32_t side, node, parent;
} graph_step;

typedef struct {
    graph_side sides[2];
    graph_step *steps; // with room for every node
} tanner_graph;

static void remove_block(tanner_graph *graph, uint32_t side, uint32_t block) {
    size_t count = 0;
    graph->sides[side].degree[block] = 0;
    graph->steps[count++] = (graph_step){side, block, 0};
    while (count) {
        graph_step step = graph->steps[--count];
        const qc_matrix *lists = graph->sides[step.side].lists;
        uint32_t *degree = graph->sides[!step.side].degree;
        for (uint32_t e = lists->row_start[step.node]; e < lists->row_start[step.node + 1]; e++) {
            uint32_t other = lists->edges[e].column;
            if (degree[other] && --degree[other] < 2) {
                degree[other] = 0;
                graph->steps[count++] = (graph_step){!step.side, other, 0};
            }
        }
    }
}

// Queues the node's neighbours. False when one has been reached before, which closes a cycle.
static bool visit_neighbours(tanner_graph *graph, graph_step step, uint32_t search, size_t *count) {
    const qc_matrix *lists = graph->sides[step.side].lists;
    graph_side *other = &graph->sides[!step.side];
    uint32_t z = lists->z, block = step.node / z, offset = step.node % z;
    for (uint32_t e = lists->row_start[block]; e < lists->row_start[block + 1]; e++) {
        qc_edge edge = lists->edges[e];
        uint32_t node = edge.column * z + (offset + edge.shift) % z;
        if (node == step.parent || !other->degree[edge.column])
            continue;
        if (other->visited[node] == search)
            return false;
        other->visited[node] = search;
        graph->steps[(*count)++] = (graph_step){!step.side, node, step.node};
    }
    return true;
}

static uint32_t shorter_cycle(tanner_graph *graph, uint32_t column, uint32_t shortest) {
    uint32_t search = column + 1, bit = column * graph->sides[0].lists->z;
    size_t next = 0, count = 0;
    graph->sides[0].visited[bit] = search;
    graph->steps[count++] = (graph_step){0, bit, UINT32_MAX};
    for (uint32_t length = 2; length < shortest && next < count; length += 2)
        for (size_t level_end = count; next < level_end; next++)
            if (!visit_neighbours(graph, graph->steps[next], search, &count))
                return length;
    return shortest;
}

static graph_side side_of(qc_matrix *lists) {
    graph_side side = {lists, NEW_ARRAY(uint32_t, lists->rows),
                       NEW_ARRAY(uint32_t, (size_t)lists->rows * lists->z)};
    for (uint32_t block = 0; block < lists->rows; block++)
        side.degree[block] = qc_matrix_degree(lists, block);
    return side;
}

uint32_t girth_of(const qc_matrix *matrix, uint32_t rows) {
    qc_matrix *checks = qc_matrix_select(matrix, NULL, rows, 0, matrix->columns);
    tanner_graph graph = {{side_of(qc_matrix_transpose(checks)), side_of(checks)},
                          NEW_ARRAY(graph_step, ((size_t)rows + matrix->columns) * matrix->z)};
    for (uint32_t side = 0; side < 2; side++)
        for (uint32_t block = 0; block < graph.sides[side].lists->rows; block++)
            if (graph.sides[side].degree[block] == 1)
                remove_block(&graph, side, block);
    uint32_t shortest = UINT32_MAX;
    for (uint32_t column = 0; column < matrix->columns; column++)
        if (graph.sides[0].degree[column]) {
            shortest = shorter_cycle(&graph, column, shortest);
            remove_block(&graph, 0, column);
        }
    for (uint32_t side = 0; side < 2; side++) {
        qc_matrix_destroy(graph.sides[side].lists);
        free(graph.sides[side].degree);
        free(graph.sides[side].visited);
    }
    free(graph.steps);
    return shortest == UINT32_MAX ? 0 : shortest;
}
