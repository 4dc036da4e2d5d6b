#include "coding/decode/batch.h"

#include "base/bits.h"
#include "base/memory.h"
#include "coding/decode/progress.h"

#include <string.h>

enum {
    COLUMNS_AT_ONCE = 64, // of the frames' LLRs, interleaved within the first-level cache
    REFILL_SHARE = 4,     // a refill passes over all memory, so it waits for 1 lane in this many
    BLOCK_WORDS = MAX_VECTOR_BYTES / sizeof(uint64_t),
};

// All ones in the bytes of some lanes, for as many vectors as fill the widest one.
typedef struct {
    uint64_t words[BLOCK_WORDS];
} lane_pattern;

struct batch_decoder {
    const layered_kernel *kernel;
    size_t columns, edges;
    layout *memory;
    lane_mask *signs; // by column
    lane_mask busy;
    frame_progress lanes[MAX_LANES];
};

batch_decoder *batch_decoder_create(const qc_matrix *matrix, const layered_kernel *kernel) {
    batch_decoder *self = NEW(batch_decoder);
    // Frames side by side are one frame of a matrix whose circulants are all unshifted.
    qc_matrix widened = *matrix;
    widened.z = kernel->lanes;
    self->kernel = kernel;
    self->columns = matrix->columns;
    self->edges = matrix->row_start[matrix->rows];
    self->memory = layout_create(&widened, NULL, kernel);
    self->signs = NEW_ARRAY(lane_mask, 8 * bits_bytes(matrix->columns));
    return self;
}

void batch_decoder_destroy(batch_decoder *self) {
    if (!self)
        return;
    layout_destroy(self->memory);
    free(self->signs);
    free(self);
}

#define EACH_LANE_OF(mask, lane)                                                           \
    for (lane_mask left_ = (mask), lane; left_ && ((lane) = __builtin_ctzll(left_), true); \
         left_ &= left_ - 1)

static lane_pattern pattern_of(const layered_kernel *kernel, lane_mask lanes) {
    uint8_t bytes[MAX_VECTOR_BYTES];
    for (size_t i = 0; i < sizeof bytes; i++)
        bytes[i] = lanes >> (i / kernel->lane_bytes % kernel->lanes) & 1 ? UINT8_MAX : 0;
    lane_pattern pattern;
    memcpy(&pattern, bytes, sizeof pattern);
    return pattern;
}

// `step` is 0 to take the same block each time. Both sides have room up to a whole block.
static void replace_lanes(uint8_t *restrict to, const uint8_t *restrict from, size_t step,
                          size_t size, lane_pattern lanes) {
    for (size_t at = 0; at < size; at += MAX_VECTOR_BYTES, from += step) {
#pragma GCC unroll 8
        for (size_t i = 0; i < BLOCK_WORDS; i++) {
            uint64_t old, fresh;
            memcpy(&old, to + at + i * sizeof old, sizeof old);
            memcpy(&fresh, from + i * sizeof old, sizeof old);
            old = (old & ~lanes.words[i]) | (fresh & lanes.words[i]);
            memcpy(to + at + i * sizeof old, &old, sizeof old);
        }
    }
}

static void load_beliefs(batch_decoder *self, lane_mask fresh) {
    size_t lanes = self->kernel->lanes, slot = self->memory->plan.slot_bytes;
    lane_pattern pattern = pattern_of(self->kernel, fresh);
    int16_t interleaved[COLUMNS_AT_ONCE * MAX_LANES] = {0};
    uint8_t quantised[(COLUMNS_AT_ONCE + 1) * MAX_VECTOR_BYTES] = {0};
    for (size_t first = 0; first < self->columns; first += COLUMNS_AT_ONCE) {
        size_t left = self->columns - first;
        size_t width = left < COLUMNS_AT_ONCE ? left : COLUMNS_AT_ONCE;
        EACH_LANE_OF(fresh, lane) {
            const int16_t *llr = self->lanes[lane].frame->llr + first;
#pragma GCC unroll 8
            for (size_t i = 0; i < width; i++)
                interleaved[i * lanes + lane] = llr[i];
        }
        self->kernel->quantise(interleaved, width * lanes, quantised);
        replace_lanes(self->memory->work.beliefs + first * slot, quantised, MAX_VECTOR_BYTES,
                      width * slot, pattern);
    }
}

static void load_syndromes(batch_decoder *self, lane_mask fresh) {
    lane_mask *masks = self->memory->work.syndrome;
    size_t rows = self->memory->plan.layer_count;
    for (size_t row = 0; row < rows; row++)
        masks[row] &= ~fresh;
    EACH_LANE_OF(fresh, lane) {
        const uint8_t *syndrome = self->lanes[lane].frame->syndrome;
        for (size_t row = 0; syndrome && row < rows; row++)
            masks[row] |= (lane_mask)bits_get(syndrome, row) << lane;
    }
}

// Puts frames in the idle lanes, and returns how many.
static size_t refill(batch_decoder *self, decoder_frame *frames, size_t count) {
    static const uint8_t zeros[MAX_VECTOR_BYTES];
    layout *memory = self->memory;
    lane_mask fresh = 0;
    size_t taken = 0;
    for (size_t lane = 0; lane < self->kernel->lanes && taken < count; lane++) {
        if (self->busy >> lane & 1)
            continue;
        self->lanes[lane] = frame_progress_start(frames + taken++, self->kernel->restless);
        fresh |= (lane_mask)1 << lane;
    }
    load_beliefs(self, fresh);
    load_syndromes(self, fresh);
    if (!self->busy)
        memory->work.zeros = memory->zeros;
    else if (!memory->work.zeros)
        replace_lanes(memory->work.messages, zeros, 0, self->edges * memory->plan.slot_bytes,
                      pattern_of(self->kernel, fresh));
    self->busy |= fresh;
    return taken;
}

static void store_words(batch_decoder *self, lane_mask lanes) {
    const layout *memory = self->memory;
    self->kernel->signs(memory->work.beliefs, memory->natural, self->columns, self->signs);
    EACH_LANE_OF(lanes, lane) {
        uint8_t *word = self->lanes[lane].frame->word;
        for (size_t first = 0; first < self->columns; first += 8) {
            unsigned byte = 0;
#pragma GCC unroll 8
            for (size_t i = 8; i-- > 0;)
                byte = 2 * byte + (self->signs[first + i] >> lane & 1);
            word[first / 8] = (uint8_t)byte;
        }
    }
}

static void retire(batch_decoder *self, lane_mask lanes, uint32_t *cursor) {
    const layout *memory = self->memory;
    lane_mask broken = self->kernel->verify(&memory->plan, &memory->work, lanes, cursor);
    lane_mask finished = 0;
    EACH_LANE_OF(lanes, lane) {
        if (!frame_progress_continues(self->lanes + lane, !(broken >> lane & 1)))
            finished |= (lane_mask)1 << lane;
    }
    if (finished)
        store_words(self, finished);
    EACH_LANE_OF(finished, lane) {
        int16_t *posterior = self->lanes[lane].frame->posterior;
        if (posterior)
            beliefs_to_llr(self->kernel, memory->work.beliefs + lane * self->kernel->lane_bytes,
                           self->kernel->lanes, self->columns, posterior);
    }
    self->busy &= ~finished;
}

static void iterate(batch_decoder *self) {
    uint32_t violations[MAX_LANES] = {0};
    self->kernel->iterate(&self->memory->plan, &self->memory->work, violations);
    self->memory->work.zeros = NULL;
    EACH_LANE_OF(self->busy, lane) {
        const decoder_frame *frame = self->lanes[lane].frame;
        frame_progress_record(self->lanes + lane, violations[lane]);
        if (frame->observe) {
            store_words(self, (lane_mask)1 << lane);
            frame->observe(frame->context, frame);
        }
    }
}

void batch_decoder_run(batch_decoder *self, decoder_frame *frames, size_t count) {
    size_t lanes = self->kernel->lanes, started = 0;
    uint32_t cursor = 0;
    while (started < count || self->busy) {
        lane_mask settled = self->busy;
        size_t idle = lanes - (size_t)__builtin_popcountll(self->busy);
        if (started < count && (idle >= lanes / REFILL_SHARE || idle >= count - started)) {
            started += refill(self, frames + started, count - started);
        } else {
            iterate(self);
            settled = 0;
        }
        retire(self, self->busy & ~settled, &cursor);
    }
}
