// The checks are packed into groups of one vector, and each group is a layer for the kernel. Every
// edge has a lane of its own, in which the kernel updates a copy of its bit's belief. Before a
// level is updated, each of its edges fetches that belief from the bit's previous edge. So an edge
// costs one move, and between iterations a bit's belief is with its last edge.
#include "coding/decode/independent.h"

#include "base/bits.h"
#include "base/memory.h"
#include "coding/decode/belief_map.h"
#include "coding/decode/progress.h"
#include "coding/decode/schedule.h"

#include <string.h>

typedef struct {
    uint32_t level, degree, row;
} ranked_check;

typedef struct {
    const ranked_check *checks; // the first has the highest degree
    uint32_t count;
} check_group;

struct independent_decoder {
    const layered_kernel *kernel;
    qc_matrix *plain;
    ranked_check *checks;
    check_group *groups;
    size_t group_count;
    layout *memory;
    uint32_t *sources; // by group, position in the check and check: the offset to fetch
    uint32_t *signs;   // by edge of `plain`: the offset of its bit's sign between iterations
    belief_map map;
    uint32_t cursor; // the check that was last found broken
};

// Returns the number of levels, as independent_level_count. `levels`, by row, may be NULL.
static size_t find_levels(const qc_matrix *matrix, ranked_check *levels) {
    uint32_t *reached = NEW_ARRAY(uint32_t, matrix->columns), highest = 0;
    bool repeats = false;
    for (uint32_t row = 0; row < matrix->rows; row++) {
        const qc_edge *edges = matrix->edges + matrix->row_start[row];
        uint32_t degree = qc_matrix_degree(matrix, row), level = 1;
        for (size_t e = 0; e < degree; e++)
            if (reached[edges[e].column] >= level)
                level = reached[edges[e].column] + 1;
        for (size_t e = 0; e < degree; e++) {
            repeats |= reached[edges[e].column] == level;
            reached[edges[e].column] = level;
        }
        highest = level > highest ? level : highest;
        if (levels)
            levels[row] = (ranked_check){level, degree, row};
    }
    free(reached);
    return repeats ? 0 : highest;
}

size_t independent_level_count(const qc_matrix *matrix) {
    return find_levels(matrix, NULL);
}

// Checks of like degree share a group, which wastes the fewest lanes.
static int compare_checks(const void *left, const void *right) {
    const ranked_check *a = left, *b = right;
    if (a->level != b->level)
        return a->level < b->level ? -1 : 1;
    if (a->degree != b->degree)
        return a->degree > b->degree ? -1 : 1;
    return (a->row > b->row) - (a->row < b->row);
}

static void make_groups(independent_decoder *self) {
    size_t rows = self->plain->rows;
    self->checks = NEW_ARRAY(ranked_check, rows);
    self->groups = NEW_ARRAY(check_group, rows);
    find_levels(self->plain, self->checks);
    qsort(self->checks, rows, sizeof(ranked_check), compare_checks);
    check_group *group = NULL;
    for (const ranked_check *check = self->checks; check < self->checks + rows; check++) {
        if (!group || group->count == self->kernel->lanes || group->checks->level != check->level) {
            group = self->groups + self->group_count++;
            group->checks = check;
        }
        group->count++;
    }
}

// A block row for each group and a block column for each of its positions. Further columns follow,
// with a lane for each bit, for those that are in no check.
static layout *make_layout(const independent_decoder *self, size_t *slots) {
    uint32_t lanes = self->kernel->lanes, edges = 0;
    for (size_t g = 0; g < self->group_count; g++)
        edges += self->groups[g].checks->degree;
    *slots = edges;
    qc_matrix *grouped =
        qc_matrix_create(lanes, self->group_count, edges + self->plain->columns / lanes + 1, edges);
    for (size_t g = 0; g < self->group_count; g++)
        grouped->row_start[g + 1] = grouped->row_start[g] + self->groups[g].checks->degree;
    for (uint32_t e = 0; e < edges; e++)
        grouped->edges[e].column = e;
    layout *memory = layout_create(grouped, NULL, self->kernel);
    qc_matrix_destroy(grouped);
    return memory;
}

// Follows one iteration, and leaves in `map.offsets` where it leaves each bit. A position that a
// check lacks fetches itself.
static void trace_bits(independent_decoder *self) {
    const qc_matrix *plain = self->plain;
    uint32_t *source = self->sources, slot = 0;
    for (const check_group *group = self->groups; group < self->groups + self->group_count; group++)
        for (size_t e = 0; e < group->checks->degree; e++, slot += self->memory->plan.slot_bytes)
            for (uint32_t lane = 0; lane < group->count; lane++) {
                ranked_check check = group->checks[lane];
                uint32_t here = slot + lane * self->kernel->lane_bytes, lacking = here;
                uint32_t *latest =
                    e < check.degree
                        ? self->map.offsets + plain->edges[plain->row_start[check.row] + e].column
                        : &lacking;
                *source++ = *latest;
                *latest = here;
            }
}

independent_decoder *independent_decoder_create(const qc_matrix *matrix,
                                                const layered_kernel *kernel) {
    independent_decoder *self = NEW(independent_decoder);
    self->kernel = kernel;
    self->plain = qc_matrix_expand(matrix);
    make_groups(self);
    size_t slots, bits = self->plain->columns, size = kernel->lane_bytes;
    self->memory = make_layout(self, &slots);
    uint8_t *beliefs = self->memory->work.beliefs;
    // Lanes without an edge hold a certain zero, which changes no check and which no check changes.
    for (size_t lane = 0; lane < slots * kernel->lanes; lane++)
        memcpy(beliefs + lane * size, &kernel->certain_zero, size);
    self->map = (belief_map){kernel, bits, beliefs, NEW_ARRAY(uint32_t, bits), false};
    for (size_t bit = 0; bit < bits; bit++)
        self->map.offsets[bit] = (slots * kernel->lanes + bit) * size;
    self->sources = NEW_ARRAY(uint32_t, slots * kernel->lanes);
    trace_bits(self);
    trace_bits(self); // now a bit's first edge fetches from its last
    size_t edges = self->plain->row_start[self->plain->rows];
    self->signs = NEW_ARRAY(uint32_t, edges);
    for (size_t e = 0; e < edges; e++)
        self->signs[e] = self->map.offsets[self->plain->edges[e].column] + size - 1;
    return self;
}

void independent_decoder_destroy(independent_decoder *self) {
    if (!self)
        return;
    qc_matrix_destroy(self->plain);
    layout_destroy(self->memory);
    free(self->checks);
    free(self->groups);
    free(self->sources);
    free(self->signs);
    free(self->map.offsets);
    free(self);
}

static void load_syndrome(independent_decoder *self, const uint8_t *syndrome) {
    for (size_t g = 0; g < self->group_count; g++) {
        lane_mask odd = 0;
        for (size_t lane = 0; syndrome && lane < self->groups[g].count; lane++)
            odd |= (lane_mask)bits_get(syndrome, self->groups[g].checks[lane].row) << lane;
        self->memory->work.syndrome[g] = odd;
    }
}

static bool has_converged(independent_decoder *self, const uint8_t *syndrome) {
    const qc_matrix *plain = self->plain;
    for (uint32_t left = plain->rows, row = self->cursor; left > 0; left--) {
        unsigned parity = 0;
        for (size_t e = plain->row_start[row]; e < plain->row_start[row + 1]; e++)
            parity ^= self->map.beliefs[self->signs[e]];
        if (parity >> 7 != (syndrome && bits_get(syndrome, row))) {
            self->cursor = row;
            return false;
        }
        row = row + 1 == plain->rows ? 0 : row + 1;
    }
    return true;
}

// The kernel's share of the schedule and the memory for `count` groups from `first` on.
static void update_groups(const independent_decoder *self, size_t first, size_t count,
                          uint32_t *violations) {
    schedule plan = self->memory->plan;
    decoder_memory work = self->memory->work;
    size_t edge = plan.layers[first].first_edge;
    plan.layers += first;
    plan.layer_count = count;
    plan.reads += edge;
    plan.writes += edge;
    work.messages += edge * plan.slot_bytes;
    work.syndrome += first;
    self->kernel->iterate(&plan, &work, violations);
}

// Returns the number of violated checks.
static uint32_t iterate(independent_decoder *self, bool first) {
    uint32_t violations[MAX_LANES] = {0}, total = 0;
    self->memory->work.zeros = first ? self->memory->zeros : NULL;
    const uint32_t *sources = self->sources;
    uint8_t *slot = self->map.beliefs;
    for (size_t g = 0, level_start = 0; g < self->group_count; g++) {
        const check_group *group = self->groups + g;
        for (size_t e = 0; e < group->checks->degree; e++) {
            beliefs_gather(self->kernel, self->map.beliefs, sources, group->count, slot);
            sources += group->count;
            slot += self->memory->plan.slot_bytes;
        }
        if (g + 1 == self->group_count || group[1].checks->level != group->checks->level) {
            update_groups(self, level_start, g + 1 - level_start, violations);
            level_start = g + 1;
        }
    }
    for (size_t lane = 0; lane < MAX_LANES; lane++)
        total += violations[lane];
    return total;
}

void independent_decoder_run(independent_decoder *self, decoder_frame *frame) {
    belief_map_load(&self->map, &frame, 1);
    load_syndrome(self, frame->syndrome);
    frame_progress progress = frame_progress_start(frame, self->kernel->restless);
    while (frame_progress_continues(&progress, frame_progress_asks(&progress) &&
                                                   has_converged(self, frame->syndrome))) {
        frame_progress_record(&progress, iterate(self, frame->iterations == 0));
        if (frame->observe) {
            belief_map_store(&self->map, &frame, 1, false);
            frame->observe(frame->context, frame);
        }
    }
    belief_map_store(&self->map, &frame, 1, true);
}
