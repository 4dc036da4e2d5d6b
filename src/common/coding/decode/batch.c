#include "coding/decode/batch.h"

#include "base/bits.h"
#include "base/memory.h"
#include "coding/decode/belief_map.h"
#include "coding/decode/independent.h"
#include "coding/decode/progress.h"

#include <assert.h>
#include <string.h>

enum { REFILL_SHARE = 8 }; // a refill passes over all memory, so it waits for 1 place in this many

// A frame's place is its f. Masks of places have bit f set.
struct batch_decoder {
    const layered_kernel *kernel;
    size_t z, width, columns, edges; // of the matrix as given; `width` is F
    layout *memory;
    belief_map map;
    lane_mask busy;
    decoder_frame *frames[MAX_LANES];
    frame_progress progress[MAX_LANES];
};

static layout *widened_layout(const qc_matrix *matrix, const layered_kernel *kernel,
                              uint32_t width) {
    qc_matrix *widened = qc_matrix_select(matrix, NULL, matrix->rows, 0, matrix->columns);
    widened->z *= width;
    for (size_t e = 0; e < widened->row_start[widened->rows]; e++)
        widened->edges[e].shift *= width;
    layout *memory = layout_create(widened, NULL, kernel);
    memory->plan.frames = width;
    qc_matrix_destroy(widened);
    return memory;
}

batch_decoder *batch_decoder_create(const qc_matrix *matrix, const layered_kernel *kernel,
                                    uint32_t width) {
    assert(kernel->lanes % width == 0 && matrix->z * width >= kernel->lanes);
    batch_decoder *self = NEW(batch_decoder);
    // With a frame in each lane, a circulant is only z checks in a row, which need no rotation.
    bool expands = width == kernel->lanes && independent_level_count(matrix) > 0;
    qc_matrix *plain = expands ? qc_matrix_expand(matrix) : NULL;
    matrix = plain ? plain : matrix;
    layout *memory = widened_layout(matrix, kernel, width);
    size_t z = matrix->z, bits = matrix->columns * z;
    *self = (batch_decoder){.kernel = kernel,
                            .z = z,
                            .width = width,
                            .columns = matrix->columns,
                            .edges = matrix->row_start[matrix->rows],
                            .memory = memory,
                            .map = {kernel, bits, memory->work.beliefs, NEW_ARRAY(uint32_t, bits),
                                    z == 1 && !memory->plan.staged_edges}};
    for (size_t bit = 0; bit < bits; bit++) {
        size_t lane = ((bit % z + z) * width - memory->rotation[bit / z]) % (z * width);
        self->map.offsets[bit] = bit / z * memory->plan.slot_bytes + lane * kernel->lane_bytes;
    }
    qc_matrix_destroy(plain);
    return self;
}

void batch_decoder_destroy(batch_decoder *self) {
    if (!self)
        return;
    layout_destroy(self->memory);
    free(self->map.offsets);
    free(self);
}

static lane_mask lanes_of(const batch_decoder *self, lane_mask places) {
    for (size_t filled = self->width; filled < self->kernel->lanes; filled *= 2)
        places |= places << filled;
    return places;
}

static void load_beliefs(batch_decoder *self, lane_mask fresh) {
    const schedule *plan = &self->memory->plan;
    belief_map_load(&self->map, self->frames, fresh);
    size_t size = self->kernel->lane_bytes;
    uint8_t *slot = self->map.beliefs;
    for (size_t column = 0; plan->rotates && column < self->columns; column++) {
        memcpy(slot + plan->z * size, slot, self->kernel->lanes * size);
        slot += plan->slot_bytes;
    }
}

static void load_syndromes(batch_decoder *self, lane_mask fresh) {
    const schedule *plan = &self->memory->plan;
    lane_mask *masks = self->memory->work.syndrome, kept = ~lanes_of(self, fresh);
    size_t lanes = self->kernel->lanes, lane_bits = (size_t)__builtin_ctzll(lanes);
    for (size_t i = 0; i < (size_t)plan->layer_count * plan->chunks; i++)
        masks[i] &= kept;
    EACH_LANE_OF(fresh, place) {
        const uint8_t *syndrome = self->frames[place]->syndrome;
        for (size_t row = 0, check = 0; syndrome && row < plan->layer_count; row++)
            for (size_t lane = place; lane < plan->z; lane += self->width)
                masks[row * plan->chunks + (lane >> lane_bits)] |=
                    (lane_mask)bits_get(syndrome, check++) << (lane & (lanes - 1));
    }
}

// Puts frames in the idle places, and returns how many.
static size_t refill(batch_decoder *self, decoder_frame *frames, size_t count) {
    layout *memory = self->memory;
    lane_mask fresh = 0;
    size_t taken = 0;
    for (size_t place = 0; place < self->width && taken < count; place++) {
        if (self->busy >> place & 1)
            continue;
        self->frames[place] = frames + taken++;
        self->progress[place] = frame_progress_start(self->frames[place], self->kernel->restless);
        fresh |= (lane_mask)1 << place;
    }
    load_beliefs(self, fresh);
    load_syndromes(self, fresh);
    if (!self->busy)
        memory->work.zeros = memory->zeros;
    else if (!memory->work.zeros)
        self->kernel->clear(memory->work.messages, self->edges * memory->plan.chunks,
                            lanes_of(self, fresh));
    self->busy |= fresh;
    return taken;
}

static void retire(batch_decoder *self, lane_mask places, uint32_t *cursor) {
    const layout *memory = self->memory;
    lane_mask broken = self->kernel->verify(&memory->plan, &memory->work, places, cursor);
    lane_mask finished = 0;
    EACH_LANE_OF(places, place) {
        bool continues = frame_progress_continues(self->progress + place, !(broken >> place & 1));
        finished |= (lane_mask)!continues << place;
    }
    if (finished)
        belief_map_store(&self->map, self->frames, finished, true);
    self->busy &= ~finished;
}

// Returns the places whose frames may end now.
static lane_mask iterate(batch_decoder *self) {
    lane_mask asking = 0;
    uint32_t violations[MAX_LANES] = {0};
    self->kernel->iterate(&self->memory->plan, &self->memory->work, violations);
    self->memory->work.zeros = NULL;
    for (size_t lane = self->kernel->lanes; lane-- > self->width;)
        violations[lane - self->width] += violations[lane];
    EACH_LANE_OF(self->busy, place) {
        const decoder_frame *frame = self->frames[place];
        frame_progress_record(self->progress + place, violations[place]);
        asking |= (lane_mask)frame_progress_asks(self->progress + place) << place;
        if (frame->observe) {
            belief_map_store(&self->map, self->frames, (lane_mask)1 << place, false);
            frame->observe(frame->context, frame);
        }
    }
    return asking;
}

// The iterations that starting the busy frames again would repeat. An observer must see each once.
static size_t cost_of_leaving(const batch_decoder *self) {
    size_t cost = 0;
    EACH_LANE_OF(self->busy, place) {
        if (self->frames[place]->observe)
            return SIZE_MAX;
        cost += self->frames[place]->iterations;
    }
    return cost;
}

size_t batch_decoder_run(batch_decoder *self, decoder_frame *frames, size_t count,
                         size_t break_even, decoder_frame **unfinished) {
    size_t started = 0, wasted = 0, left = 0;
    uint32_t cursor = 0;
    while (started < count || self->busy) {
        lane_mask asking = ~self->busy;
        size_t busy = (size_t)__builtin_popcountll(self->busy), idle = self->width - busy;
        // Nobody knows how long the last frames will take. Leaving once staying has wasted what
        // leaving costs is at most twice as dear as the best choice.
        if (started == count && busy < break_even) {
            wasted += break_even - busy;
            if (wasted > cost_of_leaving(self))
                break;
        }
        if (started < count && (idle * REFILL_SHARE >= self->width || idle >= count - started)) {
            started += refill(self, frames + started, count - started);
            asking &= self->busy;
        } else {
            asking = iterate(self);
        }
        if (asking)
            retire(self, asking, &cursor);
    }
    EACH_LANE_OF(self->busy, place) {
        unfinished[left++] = self->frames[place];
    }
    self->busy = 0;
    return left;
}
