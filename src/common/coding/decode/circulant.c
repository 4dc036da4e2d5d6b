#include "coding/decode/circulant.h"

#include "base/bits.h"
#include "base/memory.h"
#include "coding/decode/belief_map.h"
#include "coding/decode/progress.h"

#include <string.h>

struct circulant_decoder {
    const qc_matrix *matrix;
    const layered_kernel *kernel;
    layout *memory;
    uint8_t *quantised;
    lane_mask *signs; // by column and chunk
    // An absent edge: the check, as a chunk and a lane, and the sign byte of the bit that it lacks.
    size_t absent_chunk;
    lane_mask absent_lane;
    const uint8_t *absent_sign;
};

static void locate_absent(circulant_decoder *self, absent_edge absent) {
    const schedule *plan = &self->memory->plan;
    size_t row = 0, lanes = self->kernel->lanes;
    while (self->matrix->row_start[row + 1] <= absent.edge)
        row++;
    qc_edge edge = self->matrix->edges[absent.edge];
    size_t lane =
        (absent.lane + edge.shift + plan->z - self->memory->rotation[edge.column]) % plan->z;
    self->absent_chunk = row * plan->chunks + absent.lane / lanes;
    self->absent_lane = (lane_mask)1 << absent.lane % lanes;
    self->absent_sign = self->memory->work.beliefs + edge.column * plan->slot_bytes +
                        (lane + 1) * self->kernel->lane_bytes - 1;
}

circulant_decoder *circulant_decoder_create(const qc_matrix *matrix, const absent_edge *absent,
                                            const layered_kernel *kernel) {
    circulant_decoder *self = NEW(circulant_decoder);
    self->matrix = matrix;
    self->kernel = kernel;
    self->memory = layout_create(matrix, absent, kernel);
    self->quantised = memory_aligned(self->memory->plan.chunks, MAX_VECTOR_BYTES);
    self->signs = NEW_ARRAY(lane_mask, (size_t)matrix->columns * self->memory->plan.chunks);
    if (absent)
        locate_absent(self, *absent);
    return self;
}

void circulant_decoder_destroy(circulant_decoder *self) {
    if (!self)
        return;
    layout_destroy(self->memory);
    free(self->quantised);
    free(self->signs);
    free(self);
}

static void load_beliefs(circulant_decoder *self, const int16_t *llr) {
    const layout *memory = self->memory;
    size_t size = self->kernel->lane_bytes, z = memory->plan.z, bytes = z * size;
    size_t repeat = (z < self->kernel->lanes ? z : self->kernel->lanes) * size;
    size_t whole = (size_t)memory->plan.chunks * self->kernel->lanes;
    for (size_t column = 0; column < self->matrix->columns; column++) {
        uint8_t *slot = memory->work.beliefs + column * memory->plan.slot_bytes;
        size_t skipped = memory->rotation[column] * size;
        // Whole vectors are faster, so it runs on into the next column where there is one.
        size_t left = (self->matrix->columns - column) * z;
        self->kernel->quantise(llr + column * z, whole < left ? whole : left, self->quantised);
        memcpy(slot, self->quantised + skipped, bytes - skipped);
        memcpy(slot + bytes - skipped, self->quantised, skipped);
        if (memory->plan.rotates)
            memcpy(slot + bytes, slot, repeat);
    }
}

static size_t chunk_width(const circulant_decoder *self, size_t lane) {
    size_t left = self->matrix->z - lane;
    return left < self->kernel->lanes ? left : self->kernel->lanes;
}

static void load_syndrome(circulant_decoder *self, const uint8_t *syndrome) {
    const schedule *plan = &self->memory->plan;
    lane_mask *masks = self->memory->work.syndrome;
    memset(masks, 0, (size_t)plan->layer_count * plan->chunks * sizeof *masks);
    for (size_t row = 0; syndrome && row < plan->layer_count; row++)
        for (size_t lane = 0; lane < plan->z; lane += self->kernel->lanes)
            bits_copy((uint8_t *)masks++, 0, syndrome, row * plan->z + lane,
                      chunk_width(self, lane));
}

static void store_word(circulant_decoder *self, uint8_t *word) {
    const layout *memory = self->memory;
    size_t columns = self->matrix->columns, filled = 0;
    self->kernel->signs(memory->work.beliefs, memory->natural, columns * memory->plan.chunks,
                        self->signs);
    const lane_mask *signs = self->signs;
    uint64_t pending = 0;
    for (size_t column = 0; column < columns; column++) {
        for (size_t lane = 0; lane < memory->plan.z; lane += self->kernel->lanes) {
            size_t width = chunk_width(self, lane);
            uint64_t bits = *signs++ & UINT64_MAX >> (64 - width);
            pending |= bits << filled;
            filled += width;
            if (filled >= 64) {
                memcpy(word, &pending, sizeof pending);
                word += sizeof pending;
                filled -= 64;
                pending = filled ? bits >> (width - filled) : 0;
            }
        }
    }
    memcpy(word, &pending, bits_bytes(filled));
}

static void store_posterior(const circulant_decoder *self, int16_t *posterior) {
    const layout *memory = self->memory;
    const uint32_t *offset = memory->natural;
    for (size_t column = 0, z = memory->plan.z; column < self->matrix->columns; column++)
        for (size_t lane = 0; lane < z; lane += self->kernel->lanes)
            beliefs_to_llr(self->kernel, memory->work.beliefs + *offset++, chunk_width(self, lane),
                           posterior + column * z + lane);
}

static bool has_converged(circulant_decoder *self, uint32_t *cursor) {
    const decoder_memory *work = &self->memory->work;
    // The kernel counts the absent bit in; the same bit in the syndrome cancels it.
    lane_mask cancel = self->absent_sign && *self->absent_sign >> 7 ? self->absent_lane : 0;
    work->syndrome[self->absent_chunk] ^= cancel;
    lane_mask broken = self->kernel->verify(&self->memory->plan, work, 1, cursor);
    work->syndrome[self->absent_chunk] ^= cancel;
    return !broken;
}

// Returns the number of violated checks.
static uint32_t iterate(circulant_decoder *self, bool first) {
    uint32_t violations[MAX_LANES] = {0}, total = 0;
    self->memory->work.zeros = first ? self->memory->zeros : NULL;
    self->kernel->iterate(&self->memory->plan, &self->memory->work, violations);
    for (size_t lane = 0; lane < MAX_LANES; lane++)
        total += violations[lane];
    return total;
}

void circulant_decoder_run(circulant_decoder *self, decoder_frame *frame) {
    load_beliefs(self, frame->llr);
    load_syndrome(self, frame->syndrome);
    frame_progress progress = frame_progress_start(frame, self->kernel->restless);
    uint32_t cursor = 0;
    while (frame_progress_continues(&progress, frame_progress_asks(&progress) &&
                                                   has_converged(self, &cursor))) {
        frame_progress_record(&progress, iterate(self, frame->iterations == 0));
        if (frame->observe) {
            store_word(self, frame->word);
            frame->observe(frame->context, frame);
        }
    }
    store_word(self, frame->word);
    if (frame->posterior)
        store_posterior(self, frame->posterior);
}
