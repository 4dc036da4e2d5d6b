#include "ldpc/decoder_schedule.h"

#include "base/memory.h"

#include <assert.h>

typedef struct {
    const qc_matrix *matrix;
    const layered_kernel *kernel;
    absent_edge absent;
    layout *out;
    uint32_t *owner; // per column: the latest edge that updates it in place
    size_t detour_count, detour_capacity;
    uint32_t max_detours; // in one layer
} builder;

static uint32_t lane_difference(const builder *self, uint32_t a, uint32_t b) {
    return a >= b ? a - b : a + self->matrix->z - b;
}

// Writes an offset per chunk, `stride` apart, to read a slot from lane `first` on.
static void fill_reads(const builder *self, uint32_t slot, uint32_t first, uint32_t *reads,
                       size_t stride) {
    const schedule *plan = &self->out->plan;
    for (uint32_t c = 0; c < plan->chunks; c++)
        reads[c * stride] =
            slot + (first + c * self->kernel->lanes) % plan->z * self->kernel->lane_bytes;
}

// Gives each column of the row to the first edge that names it.
static void claim_columns(builder *self, uint32_t row) {
    const qc_matrix *matrix = self->matrix;
    for (uint32_t e = matrix->row_start[row + 1]; e-- > matrix->row_start[row];)
        if (e != self->absent.edge)
            self->owner[matrix->edges[e].column] = e;
}

static uint32_t rotation_now(const builder *self, uint32_t column) {
    uint32_t owner = self->owner[column];
    return owner == UINT32_MAX ? 0 : self->matrix->edges[owner].shift;
}

static const detour *add_detour(builder *self, layer *row, uint32_t e) {
    schedule *plan = &self->out->plan;
    qc_edge edge = self->matrix->edges[e];
    uint32_t before = self->out->rotation[edge.column], after = rotation_now(self, edge.column);
    uint32_t copy = (self->matrix->columns + 2 * row->detour_count++) * plan->slot_bytes;
    if (row->detour_count > self->max_detours)
        self->max_detours = row->detour_count;
    plan->detours =
        memory_grow(plan->detours, self->detour_count, &self->detour_capacity, sizeof(detour));
    detour *added = plan->detours + self->detour_count++;
    *added = (detour){.column = edge.column * plan->slot_bytes,
                      .copy = copy,
                      .result = copy + plan->slot_bytes,
                      .copy_skew = lane_difference(self, after, before),
                      .result_skew = lane_difference(self, after, edge.shift),
                      .absent_lane = UINT32_MAX,
                      .absent_copy = UINT32_MAX};
    if (e == self->absent.edge) {
        added->absent_lane = self->absent.lane;
        added->absent_copy =
            lane_difference(self, (self->absent.lane + edge.shift) % plan->z, before);
    }
    return added;
}

static void add_layer(builder *self, uint32_t row) {
    const qc_matrix *matrix = self->matrix;
    schedule *plan = &self->out->plan;
    uint32_t first = matrix->row_start[row], degree = matrix->row_start[row + 1] - first;
    plan->layers[row] = (layer){.degree = degree, .first_edge = first};
    if (degree > plan->max_degree)
        plan->max_degree = degree;
    claim_columns(self, row);
    for (uint32_t i = 0; i < degree; i++) {
        qc_edge edge = matrix->edges[first + i];
        uint32_t source = edge.column * plan->slot_bytes, target = source;
        if (self->owner[edge.column] != first + i) {
            const detour *added = add_detour(self, plan->layers + row, first + i);
            source = added->copy;
            target = added->result;
        }
        plan->writes[first + i] = target;
        fill_reads(self, source,
                   lane_difference(self, edge.shift, self->out->rotation[edge.column]),
                   plan->reads + (size_t)first * plan->chunks + i, degree);
    }
    for (uint32_t e = first; e < first + degree; e++)
        self->out->rotation[matrix->edges[e].column] = rotation_now(self, matrix->edges[e].column);
}

// Finds how an iteration leaves the slots, which is also how the next one finds them.
static void settle(builder *self) {
    const qc_matrix *matrix = self->matrix;
    layout *out = self->out;
    schedule *plan = &out->plan;
    for (uint32_t column = 0; column < matrix->columns; column++)
        self->owner[column] = UINT32_MAX;
    for (uint32_t row = 0; row < matrix->rows; row++)
        claim_columns(self, row);
    for (uint32_t column = 0; column < matrix->columns; column++) {
        out->rotation[column] = rotation_now(self, column);
        fill_reads(self, column * plan->slot_bytes, lane_difference(self, 0, out->rotation[column]),
                   out->natural + (size_t)column * plan->chunks, 1);
    }
    for (uint32_t row = 0; row < matrix->rows; row++) {
        uint32_t first = matrix->row_start[row], degree = matrix->row_start[row + 1] - first;
        for (uint32_t i = 0; i < degree; i++) {
            qc_edge edge = matrix->edges[first + i];
            fill_reads(self, edge.column * plan->slot_bytes,
                       lane_difference(self, edge.shift, out->rotation[edge.column]),
                       plan->settled + (size_t)first * plan->chunks + i, degree);
        }
    }
}

static schedule allocate_schedule(const qc_matrix *matrix, const layered_kernel *kernel) {
    size_t edges = matrix->row_start[matrix->rows];
    schedule plan = {.z = matrix->z, .layer_count = matrix->rows};
    plan.chunks = (matrix->z + kernel->lanes - 1) / kernel->lanes;
    for (size_t e = 0; e < edges; e++)
        plan.rotates |= matrix->edges[e].shift != 0;
    plan.slot_bytes = (plan.chunks + plan.rotates) * kernel->lanes * kernel->lane_bytes;
    plan.layers = NEW_ARRAY(layer, matrix->rows);
    plan.reads = NEW_ARRAY(uint32_t, edges * plan.chunks);
    plan.settled = NEW_ARRAY(uint32_t, edges * plan.chunks);
    plan.writes = NEW_ARRAY(uint32_t, edges);
    return plan;
}

static void allocate_workspace(const builder *self) {
    const qc_matrix *matrix = self->matrix;
    layout *out = self->out;
    size_t chunks = out->plan.chunks, degree = out->plan.max_degree;
    size_t edge_bytes = chunks * self->kernel->lanes * self->kernel->lane_bytes;
    size_t slots = matrix->columns + 2 * (size_t)self->max_detours;
    assert(slots * out->plan.slot_bytes <= UINT32_MAX);
    out->work.beliefs = memory_aligned(slots, out->plan.slot_bytes);
    out->work.messages = memory_aligned(matrix->row_start[matrix->rows], edge_bytes);
    out->work.scratch = memory_aligned(2 * degree + 4, edge_bytes);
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
                    .owner = NEW_ARRAY(uint32_t, matrix->columns)};
    settle(&self);
    for (uint32_t row = 0; row < matrix->rows; row++)
        add_layer(&self, row);
    allocate_workspace(&self);
    free(self.owner);
    return out;
}

void layout_destroy(layout *self) {
    if (!self)
        return;
    free(self->plan.layers);
    free(self->plan.reads);
    free(self->plan.settled);
    free(self->plan.writes);
    free(self->plan.detours);
    free(self->work.beliefs);
    free(self->work.messages);
    free(self->work.scratch);
    free(self->work.syndrome);
    free(self->rotation);
    free(self->natural);
    free(self->zeros);
    free(self);
}
