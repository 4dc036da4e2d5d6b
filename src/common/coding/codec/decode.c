// From soft bits and bins to a payload: which stages to run, and what to make of their result.
#include "base/bits.h"
#include "base/memory.h"
#include "coding/codec/parts.h"

#include <assert.h>
#include <string.h>

// The layers whose bins a frame has, by forward mode.
typedef struct {
    group_set parity, upper_bits, upper_syndrome;
    unsigned rungs; // of the ladder, in place of any layers
} known_layers;

static known_layers bins_of(const code *source, const codec_frame *frame) {
    if (frame->rungs)
        return (known_layers){.rungs = frame->rungs};
    group_set by_mode[BIN_UPPER_SYNDROME + 1] = {0}, all = 0;
    for (size_t i = 0; i < frame->bin_count; i++) {
        bin_kind kind = frame->bins[i].kind;
        assert(code_bin_bits(source, kind) > 0 && !(all & group_of_layer(kind.layer)));
        by_mode[kind.form] |= group_of_layer(kind.layer);
        all |= group_of_layer(kind.layer);
    }
    return (known_layers){by_mode[BIN_PARITY], by_mode[BIN_UPPER_BITS], by_mode[BIN_UPPER_SYNDROME],
                          0};
}

// Judges the frame's information bits. `code_word` has them and meets every check, or is NULL.
static void deliver(codec *self, codec_frame *frame, const uint8_t *code_word) {
    const code_facts *facts = &self->source->facts;
    const outer_code *checks = self->source->outer;
    const uint8_t *accepted = frame->information;
    frame->decoded = outer_code_accepts(checks, accepted);
    if (!frame->decoded && facts->outer_errors) {
        accepted = memcpy(self->information, accepted, bits_bytes(facts->information_bits));
        frame->corrected = outer_code_correct(checks, self->information);
        frame->decoded = frame->corrected > 0;
    }
    if (!frame->decoded)
        return;
    memcpy(frame->payload, accepted, facts->payload_bits / 8);
    if (!frame->word)
        return;
    if (code_word && !frame->corrected && outer_code_parity_holds(checks, accepted))
        memcpy(frame->word, code_word, bits_bytes(facts->word_bits));
    else
        codec_encode(self, frame->payload, frame->word);
}

static void decode_fountain(codec *self, codec_frame *frame) {
    if (!self->peeler)
        self->peeler = fountain_decoder_create(self->source->fountain);
    const uint8_t *extra = bins_of(self->source, frame).parity ? frame->bins[0].bits : NULL;
    fountain_result result = fountain_decode(self->peeler, frame->llr, extra, frame->information);
    frame->iterations = result.passes;
    frame->edge_updates = result.edge_updates;
    if (result.solved)
        deliver(self, frame, NULL);
}

static void finish_in(codec *self, view_shape shape, stage_job *const *jobs, size_t count) {
    stage_run(self->stages, shape, jobs, count);
    for (size_t i = 0; i < count; i++) {
        encoder_extract(self->source->encoder, jobs[i]->word, jobs[i]->frame->information);
        deliver(self, jobs[i]->frame, jobs[i]->converged ? jobs[i]->word : NULL);
    }
}

// The cheap way with a syndrome: each layer's bits alone, then the rest as if a relay had sent
// those bits. A frame drops out at the first layer that does not converge.
static void try_upper_first(codec *self, known_layers bins, view_shape joint,
                            stage_job *const *jobs, size_t count) {
    stage_job *going[STAGE_MAX_FRAMES];
    for (size_t i = 0; i < count; i++)
        going[i] = jobs[i];
    for (unsigned layer = 0; layer < MAX_LAYERS; layer++) {
        group_set group = group_of_layer(layer);
        if (!(bins.upper_syndrome & group))
            continue;
        stage_run(self->stages, (view_shape){.checks = group, .bits = group}, going, count);
        size_t kept = 0;
        for (size_t i = 0; i < count; i++)
            if (going[i]->converged)
                going[kept++] = going[i];
        count = kept;
    }
    view_shape rest = {.checks = joint.checks & ~bins.upper_syndrome,
                       .bits = joint.bits & ~bins.upper_syndrome};
    finish_in(self, rest, going, count);
}

static view_shape joint_shape(const codec *self, known_layers bins) {
    return (view_shape){GROUP_BASE | bins.parity | bins.upper_syndrome,
                        view_all_bits(self->source->graph) & ~bins.upper_bits,
                        bins.rungs ? code_ladder(self->source, &(failure){0}) : NULL, bins.rungs};
}

static stage_job start_job(codec *self, size_t slot, codec_frame *frame) {
    const code_graph *graph = self->source->graph;
    size_t z = graph->matrix->z;
    if (!self->words[slot])
        self->words[slot] = bits_create(self->source->facts.word_bits);
    for (const known_bin *bin = frame->bins; bin < frame->bins + frame->bin_count; bin++) {
        const graph_layer *layer = &graph->layers[bin->kind.layer];
        if (bin->kind.form == BIN_UPPER_BITS)
            bits_copy(self->words[slot], layer->first * z, bin->bits, 0, layer->count * z);
    }
    return (stage_job){frame, self->words[slot], false};
}

static void decode_group(codec *self, known_layers bins, stage_job *jobs, size_t count) {
    stage_job *open[STAGE_MAX_FRAMES];
    for (size_t i = 0; i < count; i++)
        open[i] = &jobs[i];
    view_shape joint = joint_shape(self, bins);
    if (bins.upper_syndrome)
        try_upper_first(self, bins, joint, open, count);
    size_t open_count = 0;
    for (size_t i = 0; i < count; i++)
        if (!jobs[i].frame->decoded)
            open[open_count++] = &jobs[i];
    finish_in(self, joint, open, open_count);
}

// Frames with the same bins share a decoder, so they go through it together.
static void decode_graph_frames(codec *self, codec_frame *frames, size_t count) {
    bool *taken = NEW_ARRAY(bool, count);
    for (size_t first = 0; first < count; first++) {
        if (taken[first])
            continue;
        known_layers bins = bins_of(self->source, &frames[first]);
        stage_job jobs[STAGE_MAX_FRAMES];
        size_t grouped = 0;
        for (size_t i = first; i < count && grouped < STAGE_MAX_FRAMES; i++) {
            known_layers other = bins_of(self->source, &frames[i]);
            if (taken[i] || memcmp(&other, &bins, sizeof bins) != 0)
                continue;
            taken[i] = true;
            jobs[grouped] = start_job(self, grouped, &frames[i]);
            grouped++;
        }
        decode_group(self, bins, jobs, grouped);
    }
    free(taken);
}

size_t codec_batch_size(codec *self) {
    return self->stages ? stage_batch_size(self->stages, joint_shape(self, (known_layers){0})) : 1;
}

void codec_decode(codec *self, codec_frame *frames, size_t count) {
    for (codec_frame *frame = frames; frame < frames + count; frame++) {
        frame->decoded = false;
        frame->corrected = frame->iterations = 0;
        frame->edge_updates = 0;
        if (self->source->fountain)
            decode_fountain(self, frame);
    }
    if (self->stages)
        decode_graph_frames(self, frames, count);
}
