// From soft bits and bins to a payload: which stages to run, and what to make of their result.
#include "base/bits.h"
#include "base/memory.h"
#include "coding/codec/parts.h"
#include "coding/codec/word_llr.h"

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

static void copy_first_bits(uint8_t *to, const uint8_t *from, size_t count) {
    memcpy(to, from, bits_bytes(count));
    if (count % 8)
        to[count / 8] &= (uint8_t)((1U << count % 8) - 1);
}

static bool is_silent(const int16_t *llr, size_t count) {
    for (size_t i = 0; llr && i < count; i++)
        if (llr[i])
            return false;
    return true;
}

// A decoder makes the all-zero word of silence. That meets every check, but was never received.
static bool heard_anything(const code *source, const codec_frame *frame) {
    bool heard = frame->bin_count || frame->rungs || !is_silent(frame->llr, source->facts.length);
    for (size_t i = 0; !heard && i < frame->further_count; i++)
        heard = !is_silent(frame->further[i].llr, frame->further[i].plan.bits);
    return heard;
}

// Judges the frame's information bits. `code_word` has them and meets every check, or is NULL.
static void deliver(codec *self, codec_frame *frame, const uint8_t *code_word) {
    const code_facts *facts = &self->source->facts;
    const outer_code *checks = self->source->outer;
    const uint8_t *accepted = frame->information;
    if (facts->crc_bits)
        frame->decoded = outer_code_accepts(checks, accepted);
    else
        frame->decoded = code_word && heard_anything(self->source, frame);
    if (!frame->decoded && facts->outer_errors) {
        accepted = memcpy(self->information, accepted, bits_bytes(facts->information_bits));
        frame->corrected = outer_code_correct(checks, self->information);
        frame->decoded = frame->corrected > 0;
    }
    if (!frame->decoded)
        return;
    copy_first_bits(frame->payload, accepted, facts->payload_bits);
    if (!frame->word)
        return;
    if (code_word && !frame->corrected && outer_code_parity_holds(checks, accepted))
        copy_first_bits(frame->word, code_word, facts->word_bits);
    else
        codec_encode(self, frame->payload, frame->word);
}

static void decode_fountain(codec *self, codec_frame *frame) {
    if (!self->peeler)
        self->peeler = fountain_decoder_create(self->source->fountain);
    const uint8_t *extra = bins_of(self->source, frame).parity ? frame->bins[0].bits : NULL;
    int16_t *silence = frame->llr ? NULL : NEW_ARRAY(int16_t, self->source->facts.length);
    fountain_result result =
        fountain_decode(self->peeler, frame->llr ? frame->llr : silence, extra, frame->information);
    free(silence);
    frame->converged = result.solved;
    frame->iterations = result.passes;
    frame->edge_updates = result.edge_updates;
    if (!result.solved)
        return;
    frame->decoded = frame->bare;
    if (!frame->bare)
        deliver(self, frame, NULL);
    else if (frame->word)
        codec_encode_information(self, frame->information, frame->word);
}

// The decoders limit every LLR, so strong checks could overrule a shortened bit.
static bool keeps_shortened_bits(const code *source, const uint8_t *word) {
    for (size_t i = 0; i < source->shortened_count; i++)
        for (size_t bit = 0; bit < source->shortened[i].count; bit++)
            if (bits_get(word, source->shortened[i].first + bit))
                return false;
    return true;
}

static void finish_in(codec *self, stage_runner *stages, view_shape shape, stage_job *const *jobs,
                      size_t count) {
    stage_run(stages, shape, jobs, count);
    for (size_t i = 0; i < count; i++) {
        codec_frame *frame = jobs[i]->frame;
        const uint8_t *word = jobs[i]->word;
        encoder_extract(self->source->encoder, word, frame->information);
        frame->converged = jobs[i]->converged && keeps_shortened_bits(self->source, word);
        if (!frame->bare) {
            deliver(self, frame, frame->converged ? word : NULL);
            continue;
        }
        frame->decoded = frame->converged;
        if (frame->word)
            copy_first_bits(frame->word, word, self->source->facts.word_bits);
    }
}

// The cheap way with a syndrome: each layer's bits alone, then the rest as if a relay had sent
// those bits. A frame drops out at the first layer that does not converge.
static void try_upper_first(codec *self, stage_runner *stages, known_layers bins, view_shape whole,
                            stage_job *const *jobs, size_t count) {
    stage_job *going[STAGE_MAX_FRAMES];
    for (size_t i = 0; i < count; i++)
        going[i] = jobs[i];
    for (unsigned layer = 0; layer < MAX_LAYERS; layer++) {
        group_set group = group_of_layer(layer);
        if (!(bins.upper_syndrome & group))
            continue;
        stage_run(stages, (view_shape){.checks = group, .bits = group}, going, count);
        size_t kept = 0;
        for (size_t i = 0; i < count; i++)
            if (going[i]->converged)
                going[kept++] = going[i];
        count = kept;
    }
    view_shape rest = {.checks = whole.checks & ~bins.upper_syndrome,
                       .bits = whole.bits & ~bins.upper_syndrome};
    finish_in(self, stages, rest, going, count);
}

static view_shape whole_shape(const codec *self, known_layers bins) {
    return (view_shape){GROUP_BASE | bins.parity | bins.upper_syndrome,
                        view_all_bits(self->source->graph) & ~bins.upper_bits,
                        bins.rungs ? code_ladder(self->source, &(failure){0}) : NULL, bins.rungs};
}

static const int16_t *word_llr(codec *self, const joint_code *joint, const codec_frame *frame,
                               frame_slot *slot) {
    if (frame->llr && !joint && code_sends_word(self->source))
        return frame->llr;
    if (!slot->llr)
        slot->llr = memory_aligned(slot->bits, sizeof *slot->llr);
    word_llr_spread(self->source, frame->llr, slot->llr);
    if (joint)
        joint_codes_add_llr(self->joints, joint, frame, slot->llr);
    return slot->llr;
}

// `joint` is NULL for a frame without further bits.
static stage_job start_job(codec *self, const joint_code *joint, frame_slot *slot,
                           codec_frame *frame) {
    const code_graph *graph = joint ? &joint->graph : self->source->graph;
    size_t z = graph->matrix->z, bits = code_graph_bits(graph);
    if (slot->bits < bits) {
        free(slot->word);
        free(slot->llr);
        slot->bits = bits;
        slot->word = bits_create(bits);
        slot->llr = NULL;
    }
    for (const known_bin *bin = frame->bins; bin < frame->bins + frame->bin_count; bin++) {
        const graph_layer *layer = &graph->layers[bin->kind.layer];
        if (bin->kind.form != BIN_UPPER_BITS)
            continue;
        bits_copy(slot->word, layer->first * z, bin->bits, 0, layer->count * z);
        for (size_t i = 0; frame->posterior && i < layer->count * z; i++)
            frame->posterior[layer->first * z + i] =
                bits_get(bin->bits, i) ? -LLR_CERTAIN : LLR_CERTAIN;
    }
    return (stage_job){frame, word_llr(self, joint, frame, slot), slot->word, false};
}

static void decode_group(codec *self, stage_runner *stages, known_layers bins, stage_job *jobs,
                         size_t count) {
    stage_job *open[STAGE_MAX_FRAMES];
    for (size_t i = 0; i < count; i++)
        open[i] = &jobs[i];
    view_shape whole = whole_shape(self, bins);
    if (bins.upper_syndrome)
        try_upper_first(self, stages, bins, whole, open, count);
    size_t open_count = 0;
    for (size_t i = 0; i < count; i++)
        if (!jobs[i].frame->decoded)
            open[open_count++] = &jobs[i];
    finish_in(self, stages, whole, open, open_count);
}

static bool have_same_help(const code *source, const codec_frame *a, const codec_frame *b) {
    known_layers first = bins_of(source, a), second = bins_of(source, b);
    bool same = a->further_count == b->further_count && memcmp(&first, &second, sizeof first) == 0;
    for (size_t i = 0; same && i < a->further_count; i++)
        same = memcmp(&a->further[i].plan, &b->further[i].plan, sizeof(redundancy_plan)) == 0;
    return same;
}

// Frames with the same kinds of help share a decoder, so they go through it together.
static void decode_graph_frames(codec *self, codec_frame *frames, size_t count) {
    bool *taken = NEW_ARRAY(bool, count);
    for (size_t first = 0; first < count; first++) {
        if (taken[first])
            continue;
        const joint_code *joint = NULL;
        if (frames[first].further_count) {
            codec_prepare_redundancy(self);
            joint = joint_codes_find(self->joints, &frames[first]);
        }
        stage_job jobs[STAGE_MAX_FRAMES];
        size_t grouped = 0;
        for (size_t i = first; i < count && grouped < STAGE_MAX_FRAMES; i++) {
            if (taken[i] || !have_same_help(self->source, &frames[first], &frames[i]))
                continue;
            taken[i] = true;
            jobs[grouped] = start_job(self, joint, &self->slots[grouped], &frames[i]);
            grouped++;
        }
        decode_group(self, joint ? joint->stages : self->stages,
                     bins_of(self->source, &frames[first]), jobs, grouped);
    }
    free(taken);
}

size_t codec_batch_size(codec *self) {
    return self->stages ? stage_batch_size(self->stages, whole_shape(self, (known_layers){0})) : 1;
}

void codec_decode(codec *self, codec_frame *frames, size_t count) {
    for (codec_frame *frame = frames; frame < frames + count; frame++) {
        frame->decoded = frame->converged = false;
        frame->corrected = frame->iterations = 0;
        frame->edge_updates = 0;
        if (self->source->fountain)
            decode_fountain(self, frame);
    }
    if (self->stages)
        decode_graph_frames(self, frames, count);
}
