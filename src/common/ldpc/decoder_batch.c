#include "ldpc/decoder_batch.h"

#include "base/bits.h"
#include "base/memory.h"
#include "ldpc/decoder_progress.h"

#include <string.h>

enum { COLUMNS_AT_ONCE = 64 }; // of the frames' LLRs, interleaved within the first-level cache

struct batch_decoder {
    const layered_kernel *kernel;
    size_t columns;
    layout *memory;
    lane_mask *signs; // by column
};

batch_decoder *batch_decoder_create(const qc_matrix *matrix, const layered_kernel *kernel) {
    batch_decoder *self = NEW(batch_decoder);
    // Frames side by side are one frame of a matrix whose circulants are all unshifted.
    qc_matrix widened = *matrix;
    widened.z = kernel->lanes;
    self->kernel = kernel;
    self->columns = matrix->columns;
    self->memory = layout_create(&widened, NULL, kernel);
    self->signs = NEW_ARRAY(lane_mask, matrix->columns);
    return self;
}

void batch_decoder_destroy(batch_decoder *self) {
    if (!self)
        return;
    layout_destroy(self->memory);
    free(self->signs);
    free(self);
}

static void load_beliefs(batch_decoder *self, const decoder_frame *frames, size_t count) {
    const layout *memory = self->memory;
    size_t lanes = self->kernel->lanes;
    int16_t interleaved[COLUMNS_AT_ONCE * MAX_LANES] = {0};
    for (size_t first = 0; first < self->columns; first += COLUMNS_AT_ONCE) {
        size_t left = self->columns - first;
        size_t width = left < COLUMNS_AT_ONCE ? left : COLUMNS_AT_ONCE;
        for (size_t lane = 0; lane < count; lane++)
            for (size_t i = 0; i < width; i++)
                interleaved[i * lanes + lane] = frames[lane].llr[first + i];
        self->kernel->quantise(interleaved, width * lanes,
                               memory->work.beliefs + first * memory->plan.slot_bytes);
    }
}

static void load_syndromes(batch_decoder *self, const decoder_frame *frames, size_t count) {
    lane_mask *masks = self->memory->work.syndrome;
    size_t rows = self->memory->plan.layer_count;
    memset(masks, 0, rows * sizeof *masks);
    for (size_t lane = 0; lane < count; lane++)
        for (size_t row = 0; frames[lane].syndrome && row < rows; row++)
            masks[row] |= (lane_mask)bits_get(frames[lane].syndrome, row) << lane;
}

static void store_words(batch_decoder *self, decoder_frame *frames, lane_mask finished) {
    const layout *memory = self->memory;
    self->kernel->signs(memory->work.beliefs, memory->natural, self->columns, self->signs);
    for (; finished; finished &= finished - 1) {
        int lane = __builtin_ctzll(finished);
        for (size_t first = 0; first < self->columns; first += 8) {
            unsigned byte = 0;
            for (size_t i = 0; i < 8 && first + i < self->columns; i++)
                byte |= (unsigned)(self->signs[first + i] >> lane & 1) << i;
            frames[lane].word[first / 8] = (uint8_t)byte;
        }
    }
}

void batch_decoder_run(batch_decoder *self, decoder_frame *frames, size_t count) {
    layout *memory = self->memory;
    load_beliefs(self, frames, count);
    load_syndromes(self, frames, count);
    frame_progress progress[MAX_LANES];
    for (size_t lane = 0; lane < count; lane++)
        progress[lane] = frame_progress_start(frames + lane, self->kernel->unrest);
    lane_mask active = UINT64_MAX >> (64 - count);
    uint32_t cursor = 0;
    for (memory->work.zeros = memory->zeros;; memory->work.zeros = NULL) {
        lane_mask broken = self->kernel->verify(&memory->plan, &memory->work, active, &cursor);
        lane_mask finished = 0;
        for (size_t lane = 0; lane < count; lane++)
            if (active >> lane & 1 &&
                !frame_progress_continues(progress + lane, !(broken >> lane & 1)))
                finished |= (lane_mask)1 << lane;
        if (finished)
            store_words(self, frames, finished);
        active &= ~finished;
        if (!active)
            return;
        uint32_t violations[MAX_LANES] = {0};
        self->kernel->iterate(&memory->plan, &memory->work, violations);
        for (size_t lane = 0; lane < count; lane++) {
            if (!(active >> lane & 1))
                continue;
            frame_progress_record(progress + lane, violations[lane]);
            if (frames[lane].observe) {
                store_words(self, frames, (lane_mask)1 << lane);
                frames[lane].observe(frames[lane].context, frames + lane);
            }
        }
    }
}
