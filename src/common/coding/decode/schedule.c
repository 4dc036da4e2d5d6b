#include "coding/decode/schedule.h"

#include "base/memory.h"

#include <assert.h>

enum { SPARE_SLOTS = 16 }; // a kernel's `pack` reads on past the last

typedef struct {
    const qc_matrix *matrix;
    const layered_kernel *kernel;
    absent_edge absent;
    layout *out;
    uint32_t *rows_seen; // per column: one more than the latest row that named it
    size_t staged_edge_count, staged_edge_capacity;
    uint32_t max_staged; // in one layer
} builder;

// The lane of the edge's column, as it now lies, that the edge's first check reads.
static uint32_t skew(const builder *self, qc_edge edge) {
    uint32_t rotation = self->out->rotation[edge.column];
    return edge.shift >= rotation ? edge.shift - rotation : edge.shift + self->matrix->z - rotation;
}

// Writes an offset per chunk to read a slot from lane `first` on.
static void fill_reads(const builder *self, uint32_t slot, uint32_t first, uint32_t *reads) {
    const schedule *plan = &self->out->plan;
    for (uint32_t c = 0; c < plan->chunks; c++)
        reads[c] = slot + (first + c * self->kernel->lanes) % plan->z * self->kernel->lane_bytes;
}

static staged_edge *add_staged_edge(builder *self, layer *row, uint32_t e) {
    schedule *plan = &self->out->plan;
    qc_edge edge = self->matrix->edges[e];
    uint32_t copy = (self->matrix->columns + 2 * row->staged_edge_count++) * plan->slot_bytes;
    if (row->staged_edge_count > self->max_staged)
        self->max_staged = row->staged_edge_count;
    plan->staged_edges = memory_grow(plan->staged_edges, self->staged_edge_count,
                                     &self->staged_edge_capacity, sizeof(staged_edge));
    staged_edge *added = plan->staged_edges + self->staged_edge_count++;
    *added = (staged_edge){.position = e - row->first_edge,
                           .column = edge.column * plan->slot_bytes,
                           .copy = copy,
                           .result = copy + plan->slot_bytes,
                           .skew_before = skew(self, edge),
                           .absent_lane = e == self->absent.edge ? self->absent.lane : UINT32_MAX};
    return added;
}

static void add_layer(builder *self, uint32_t row) {
    const qc_matrix *matrix = self->matrix;
    schedule *plan = &self->out->plan;
    uint32_t first = matrix->row_start[row], degree = qc_matrix_degree(matrix, row);
    plan->layers[row] = (layer){.degree = degree, .first_edge = first};
    size_t next_staged = self->staged_edge_count;
    for (uint32_t e = first; e < first + degree; e++) {
        qc_edge edge = matrix->edges[e];
        uint32_t *reads = plan->reads + (size_t)e * plan->chunks;
        if (e == self->absent.edge || self->rows_seen[edge.column] > row) {
            const staged_edge *added = add_staged_edge(self, plan->layers + row, e);
            plan->writes[e] = added->result;
            fill_reads(self, added->copy, 0, reads);
        } else {
            plan->writes[e] = edge.column * plan->slot_bytes;
            fill_reads(self, plan->writes[e], skew(self, edge), reads);
        }
        self->rows_seen[edge.column] = row + 1;
    }
    // Each edge in turn leaves its column in its own lane order.
    for (uint32_t e = first; e < first + degree; e++) {
        qc_edge edge = matrix->edges[e];
        if (plan->writes[e] != edge.column * plan->slot_bytes)
            plan->staged_edges[next_staged++].skew_after = skew(self, edge);
        self->out->rotation[edge.column] = edge.shift;
    }
}

// Finds how an iteration leaves the slots, which is also how the next one finds them.
static void settle(builder *self) {
    const qc_matrix *matrix = self->matrix;
    layout *out = self->out;
    schedule *plan = &out->plan;
    for (uint32_t e = 0; e < matrix->row_start[matrix->rows]; e++)
        out->rotation[matrix->edges[e].column] = matrix->edges[e].shift;
    for (uint32_t column = 0; column < matrix->columns; column++)
        fill_reads(self, column * plan->slot_bytes, skew(self, (qc_edge){column, 0}),
                   out->natural + (size_t)column * plan->chunks);
    for (size_t e = 0; e < matrix->row_start[matrix->rows]; e++)
        fill_reads(self, matrix->edges[e].column * plan->slot_bytes, skew(self, matrix->edges[e]),
                   plan->settled + e * plan->chunks);
}

static schedule allocate_schedule(const qc_matrix *matrix, const layered_kernel *kernel) {
    size_t edges = matrix->row_start[matrix->rows];
    schedule plan = {.z = matrix->z, .frames = 1, .layer_count = matrix->rows};
    plan.chunks = (matrix->z + kernel->lanes - 1) / kernel->lanes;
    for (size_t e = 0; e < edges; e++)
        plan.rotates |= matrix->edges[e].shift != 0;
    plan.slot_bytes = (plan.chunks + plan.rotates) * kernel->lanes * kernel->lane_bytes;
    plan.prefetches = (edges + matrix->columns) * plan.slot_bytes > CACHE_BYTES;
    plan.layers = NEW_ARRAY(layer, matrix->rows);
    plan.reads = NEW_ARRAY(uint32_t, (edges + qc_matrix_largest_degree(matrix)) * plan.chunks +
                                         PREFETCH_EDGES);
    plan.settled = NEW_ARRAY(uint32_t, edges * plan.chunks);
    plan.writes = NEW_ARRAY(uint32_t, edges);
    return plan;
}

static void allocate_workspace(const builder *self) {
    const qc_matrix *matrix = self->matrix;
    layout *out = self->out;
    size_t chunks = out->plan.chunks, degree = qc_matrix_largest_degree(matrix);
    size_t edge_bytes = chunks * self->kernel->lanes * self->kernel->lane_bytes;
    size_t slots = matrix->columns + 2 * (size_t)self->max_staged;
    assert(slots * out->plan.slot_bytes <= UINT32_MAX);
    out->work.beliefs = memory_aligned(slots + SPARE_SLOTS, out->plan.slot_bytes);
    out->work.messages = memory_aligned(matrix->row_start[matrix->rows] + degree, edge_bytes);
    out->work.scratch = memory_aligned(degree + 4, edge_bytes);
    out->work.syndrome = NEW_ARRAY(lane_mask, matrix->rows * chunks);
    out->zeros = memory_aligned(degree, edge_bytes);
}

layout *layout_create(const qc_matrix *matrix, const absent_edge *absent,
                      const layered_kernel *kernel) {
    layout *out = NEW(layout);
    out->plan = allocate_schedule(matrix, kernel);
    out->rotation = NEW_ARRAY(uint32_t, matrix->columns);
    out->natural = NEW_ARRAY(uint32_t, (size_t)matrix->columns * out->plan.chunks);
    builder self = {.matrix = matrix,
                    .kernel = kernel,
                    .absent = absent ? *absent : (absent_edge){UINT32_MAX, 0},
                    .out = out,
                    .rows_seen = NEW_ARRAY(uint32_t, matrix->columns)};
    settle(&self);
    for (uint32_t row = 0; row < matrix->rows; row++)
        add_layer(&self, row);
    allocate_workspace(&self);
    free(self.rows_seen);
    return out;
}

void layout_destroy(layout *self) {
    if (!self)
        return;
    free(self->plan.layers);
    free(self->plan.reads);
    free(self->plan.settled);
    free(self->plan.writes);
    free(self->plan.staged_edges);
    free(self->work.beliefs);
    free(self->work.messages);
    free(self->work.scratch);
    free(self->work.syndrome);
    free(self->rotation);
    free(self->natural);
    free(self->zeros);
    free(self);
}
