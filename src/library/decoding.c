// A batch goes through the decoder in groups: large enough to fill its vector lanes, and small
// enough to stay in the cache between conversion and decoding.
#include "library/codes.h"

#include "base/bits.h"
#include "base/memory.h"
#include "library/convert.h"

#include <math.h>
#include <string.h>

enum { DEFAULT_ITERATIONS = 200, MAX_ITERATIONS = 100000 }; // as in a topology
enum { GROUP_BITS = 1 << 18, LANE_REFILLS = 16, MOST_GROUP_BITS = 1 << 23, MOST_GROUP = 1024 };

// A batch that has been checked.
typedef struct {
    const bilayer_batch *given;
    const code *source;
    bin_kind kinds[MAX_LAYERS];
    bool soft;
} batch_plan;

static bool check_bins(const bilayer_codec *self, batch_plan *plan, failure *why) {
    const bilayer_batch *given = plan->given;
    if (given->bin_count && !check_given(given->bins, "bins", why))
        return false;
    unsigned seen = 0;
    for (size_t i = 0; i < given->bin_count; i++) {
        const bilayer_bins *bins = &given->bins[i];
        bin_kind kind;
        if (!find_bin(self->code, bins->layer, bins->form, &kind, why) ||
            !check_array(bins->bits, given->frames, code_bin_bits(plan->source, kind),
                         "the bits of a bin", why))
            return false;
        if (seen >> kind.layer & 1)
            return fail_input(why, "layer '%s' has two bins; give one", bins->layer);
        seen |= 1U << kind.layer;
        plan->kinds[i] = kind;
    }
    return true;
}

static bool check_batch(const bilayer_codec *self, const bilayer_batch *given, batch_plan *plan,
                        failure *why) {
    if (!check_given(self, "the codec", why) || !check_given(given, "the batch", why))
        return false;
    *plan = (batch_plan){given, self->code->inner, .soft = given->bit_llr || given->word_llr};
    if (given->max_iterations > MAX_ITERATIONS)
        return fail_input(why, "iterations must be from 1 to %d, not %u", MAX_ITERATIONS,
                          given->max_iterations);
    return check_array(given->llr, given->frames, plan->source->facts.length, "llr", why) &&
           (!given->syndromes || check_syndromes(self->code, why)) && check_bins(self, plan, why);
}

static void make_group(bilayer_codec *self) {
    double bits = self->code->inner->facts.word_bits, lanes = (double)codec_batch_size(self->inner);
    double wanted = lanes > 1 ? fmin(LANE_REFILLS * lanes, MOST_GROUP_BITS / bits) : 1;
    size_t group = (size_t)fmin(fmax(fmax(wanted, lanes), GROUP_BITS / bits), MOST_GROUP);
    self->memory = NEW_ARRAY(frame_memory, group);
    self->frames = NEW_ARRAY(codec_frame, group);
    self->group = group;
}

void codec_release_frames(bilayer_codec *self) {
    for (size_t i = 0; i < self->group; i++) {
        frame_memory *memory = &self->memory[i];
        free(memory->llr);
        free(memory->posterior);
        free(memory->information);
        free(memory->word);
        free(memory->syndrome);
        for (size_t layer = 0; layer < MAX_LAYERS; layer++)
            free(memory->bins[layer]);
    }
    free(self->memory);
    free(self->frames);
    free(self->positions);
}

static uint8_t *kept_bits(uint8_t **place, size_t count) {
    return *place ? *place : (*place = bits_create(count));
}

static int16_t *kept_llrs(int16_t **place, size_t count) {
    return *place ? *place : (*place = memory_aligned(count, sizeof **place));
}

static bool load_help(const batch_plan *plan, size_t index, frame_memory *memory,
                      codec_frame *frame, failure *why) {
    const bilayer_batch *given = plan->given;
    size_t rows = plan->source->facts.checks;
    if (given->syndromes) {
        frame->syndrome = kept_bits(&memory->syndrome, rows);
        if (!convert_pack(given->syndromes + index * rows, rows, memory->syndrome, "syndromes",
                          why))
            return false;
    }
    for (size_t i = 0; i < given->bin_count; i++) {
        bin_kind kind = plan->kinds[i];
        size_t size = code_bin_bits(plan->source, kind), room = 0;
        for (bin_form form = 0; form <= BIN_UPPER_SYNDROME; form++) // a later call may bring it
            room += code_bin_bits(plan->source, (bin_kind){kind.layer, form});
        uint8_t *bits = kept_bits(&memory->bins[kind.layer], room);
        if (!convert_pack(given->bins[i].bits + index * size, size, bits, "a bin", why))
            return false;
        frame->bins[frame->bin_count++] = (known_bin){kind, bits};
    }
    return true;
}

static bool load(const batch_plan *plan, size_t index, frame_memory *memory, codec_frame *frame,
                 failure *why) {
    const bilayer_batch *given = plan->given;
    const code_facts *facts = &plan->source->facts;
    *frame = (codec_frame){
        .llr = kept_llrs(&memory->llr, facts->length),
        .max_iterations = given->max_iterations ? given->max_iterations : DEFAULT_ITERATIONS,
        .bare = true,
        .information = kept_bits(&memory->information, facts->information_bits),
        .word = kept_bits(&memory->word, facts->word_bits),
        .posterior = plan->soft ? kept_llrs(&memory->posterior, facts->word_bits) : NULL};
    llr_range range = convert_llrs(given->llr + index * facts->length, facts->length, memory->llr);
    memory->has_certain_bits = range == LLRS_WITH_INFINITY;
    if (range == LLRS_WITH_NAN)
        return fail_input(why, "llr has a NaN; give 0 for a bit of which nothing is known");
    return load_help(plan, index, memory, frame, why);
}

// The decoders limit their inputs, so the checks can outvote a certain bit. The word that they
// found is then not the one that was sent.
static void restore_certain_bits(const code *source, codec_frame *frame) {
    const int16_t *llr = frame->llr;
    for (const bit_range *run = source->sent; run < source->sent + source->sent_count; run++)
        for (size_t bit = run->first; bit < run->first + run->count; bit++, llr++) {
            if (abs(*llr) != LLR_CERTAIN)
                continue;
            frame->decoded &= bits_get(frame->word, bit) == (*llr < 0);
            bits_set(frame->word, bit, *llr < 0);
            if (frame->posterior)
                frame->posterior[bit] = *llr;
        }
    encoder_extract(source->encoder, frame->word, frame->information);
}

static bool is_silent(const int16_t *llr, size_t count) {
    return !llr[0] && memcmp(llr, llr + 1, (count - 1) * sizeof *llr) == 0;
}

// The encoder only picks bits from a word. So show it, one binary digit at a time, a word in which
// each bit is that digit of its own position.
static uint32_t *find_positions(bilayer_codec *self) {
    const code *source = self->code->inner;
    uint32_t *positions = NEW_ARRAY(uint32_t, source->facts.information_bits);
    for (unsigned digit = 0; source->facts.word_bits >> digit; digit++) {
        for (size_t bit = 0; bit < source->facts.word_bits; bit++)
            bits_set(self->word, bit, bit >> digit & 1);
        encoder_extract(source->encoder, self->word, self->bits);
        for (size_t i = 0; i < source->facts.information_bits; i++)
            positions[i] |= (uint32_t)bits_get(self->bits, i) << digit;
    }
    return positions;
}

static float to_float(int16_t llr) {
    return abs(llr) < LLR_CERTAIN ? (float)llr / LLR_UNIT : llr < 0 ? -INFINITY : INFINITY;
}

static void store_soft(const bilayer_codec *self, const batch_plan *plan, size_t index,
                       const int16_t *posterior) {
    const code *source = plan->source;
    size_t k = source->facts.information_bits, at = index * source->facts.length;
    for (size_t i = 0; plan->given->bit_llr && i < k; i++)
        plan->given->bit_llr[index * k + i] = to_float(posterior[self->positions[i]]);
    for (size_t run = 0; plan->given->word_llr && run < source->sent_count; run++)
        for (size_t i = 0; i < source->sent[run].count; i++)
            plan->given->word_llr[at++] = to_float(posterior[source->sent[run].first + i]);
}

static void store(bilayer_codec *self, const batch_plan *plan, size_t index,
                  const codec_frame *frame) {
    const bilayer_batch *given = plan->given;
    size_t k = plan->source->facts.information_bits, n = plan->source->facts.length;
    if (given->bits)
        convert_unpack(frame->information, k, given->bits + index * k);
    if (given->words)
        convert_unpack(codec_transmitted(self->inner, frame->word), n, given->words + index * n);
    if (given->converged)
        given->converged[index] = frame->decoded;
    if (given->iterations)
        given->iterations[index] = frame->iterations;
    if (plan->soft)
        store_soft(self, plan, index, frame->posterior);
}

static bool decode(bilayer_codec *self, const bilayer_batch *given, failure *why) {
    batch_plan plan;
    if (!check_batch(self, given, &plan, why))
        return false;
    if (!self->group)
        make_group(self);
    if (given->bit_llr && !self->positions)
        self->positions = find_positions(self);
    // Equal groups, so that the last does not leave most lanes empty.
    for (size_t first = 0, count; first < given->frames; first += count) {
        size_t left = given->frames - first, groups = (left + self->group - 1) / self->group;
        count = (left + groups - 1) / groups;
        for (size_t i = 0; i < count; i++)
            if (!load(&plan, first + i, &self->memory[i], &self->frames[i], why))
                return false;
        codec_decode(self->inner, self->frames, count);
        for (size_t i = 0; i < count; i++) {
            if (self->memory[i].has_certain_bits)
                restore_certain_bits(plan.source, &self->frames[i]);
            // The decoders make the all-zero word of silence, and that meets every check.
            if (!given->bin_count && is_silent(self->frames[i].llr, plan.source->facts.length))
                self->frames[i].decoded = false;
            store(self, &plan, first + i, &self->frames[i]);
        }
    }
    return true;
}

bilayer_status bilayer_decode(bilayer_codec *self, const bilayer_batch *batch) {
    LIBRARY_CALL(decode(self, batch, why));
}
