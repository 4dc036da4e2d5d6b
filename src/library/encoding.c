// Codecs, and the sender's and the relay's work: words, syndromes and bins.
#include "library/codes.h"

#include "base/bits.h"
#include "base/memory.h"
#include "library/convert.h"

// Each iteration finds at least one more of the missing bits, and a real code needs few.
enum { COMPLETION_ITERATIONS = 1000 };

static size_t largest_part(const code *source) {
    const code_facts *facts = &source->facts;
    size_t checks = (size_t)source->graph->matrix->rows * source->graph->matrix->z;
    return (size_t)facts->length + facts->word_bits + checks;
}

static bool create(bilayer_code *source, const char *name, bilayer_codec **out, failure *why) {
    const char *names[ALGORITHM_REFERENCE + 2] = {0};
    for (decoder_algorithm i = 0; i <= ALGORITHM_REFERENCE; i++)
        names[i] = decoder_algorithm_name(i);
    unsigned algorithm = ALGORITHM_SUM_PRODUCT;
    if (!check_given(out, "the place for the codec", why))
        return false;
    *out = NULL;
    if (!check_given(source, "the code", why) ||
        (name && !read_choice(name, names, "algorithm", &algorithm, why)))
        return false;
    bilayer_codec *self = NEW(bilayer_codec);
    self->inner = codec_create(source->inner, algorithm);
    self->bits = bits_create(largest_part(source->inner));
    self->word = bits_create(source->inner->facts.word_bits);
    self->code = source;
    source->users++;
    *out = self;
    return true;
}

bilayer_status bilayer_codec_create(bilayer_code *source, const char *algorithm,
                                    bilayer_codec **out) {
    LIBRARY_CALL(create(source, algorithm, out, why));
}

void bilayer_codec_free(bilayer_codec *self) {
    if (!self)
        return;
    codec_release_frames(self);
    codec_destroy(self->inner);
    bilayer_code_free(self->code);
    free(self->bits);
    free(self->word);
    free(self);
}

static bool encode(bilayer_codec *self, size_t frames, const uint8_t *bits, uint8_t *words,
                   failure *why) {
    if (!check_given(self, "the codec", why))
        return false;
    size_t k = bilayer_code_k(self->code), n = bilayer_code_n(self->code);
    if (!check_array(bits, frames, k, "bits", why) || !check_array(words, frames, n, "words", why))
        return false;
    for (size_t i = 0; i < frames; i++) {
        if (!convert_pack(bits + i * k, k, self->bits, "bits", why))
            return false;
        codec_encode_information(self->inner, self->bits, self->word);
        convert_unpack(codec_transmitted(self->inner, self->word), n, words + i * n);
    }
    return true;
}

bilayer_status bilayer_encode(bilayer_codec *self, size_t frames, const uint8_t *bits,
                              uint8_t *words) {
    LIBRARY_CALL(encode(self, frames, bits, words, why));
}

static bool take_syndromes(bilayer_codec *self, size_t frames, const uint8_t *words,
                           uint8_t *syndromes, failure *why) {
    if (!check_given(self, "the codec", why) || !check_syndromes(self->code, why))
        return false;
    const code_graph *graph = self->code->inner->graph;
    size_t n = bilayer_code_n(self->code), rows = bilayer_code_rows(self->code);
    if (!check_array(words, frames, n, "words", why) ||
        !check_array(syndromes, frames, rows, "syndromes", why))
        return false;
    for (size_t i = 0; i < frames; i++) {
        if (!convert_pack(words + i * n, n, self->word, "words", why))
            return false;
        qc_matrix_syndrome(graph->matrix, 0, graph->base_rows, self->word, self->bits);
        convert_unpack(self->bits, rows, syndromes + i * rows);
    }
    return true;
}

bilayer_status bilayer_syndrome(bilayer_codec *self, size_t frames, const uint8_t *words,
                                uint8_t *syndromes) {
    LIBRARY_CALL(take_syndromes(self, frames, words, syndromes, why));
}

// Puts the whole word into `self->word`. Its unsent bits come from a decode without noise.
static bool complete_word(bilayer_codec *self, const uint8_t *sent, failure *why) {
    size_t n = bilayer_code_n(self->code);
    if (code_sends_word(self->code->inner))
        return convert_pack(sent, n, self->word, "words", why);
    if (!convert_pack(sent, n, self->bits, "words", why))
        return false;
    int16_t *llr = NEW_ARRAY(int16_t, n);
    for (size_t i = 0; i < n; i++)
        llr[i] = sent[i] ? -LLR_CERTAIN : LLR_CERTAIN;
    codec_frame frame = {.llr = llr,
                         .max_iterations = COMPLETION_ITERATIONS,
                         .bare = true,
                         .information = bits_create(bilayer_code_k(self->code)),
                         .word = self->word};
    codec_decode(self->inner, &frame, 1);
    free(llr);
    free(frame.information);
    return (frame.decoded &&
            !bits_distance(codec_transmitted(self->inner, self->word), self->bits, n)) ||
           fail_input(why, "a bin also covers the bits that this code does not send, and they do "
                           "not follow from this word; give only words that were encoded, or "
                           "whose decode converged");
}

static bool make_bins(bilayer_codec *self, const char *layer, const char *form, size_t frames,
                      const uint8_t *words, uint8_t *bins, failure *why) {
    bin_kind kind;
    if (!check_given(self, "the codec", why) || !find_bin(self->code, layer, form, &kind, why))
        return false;
    size_t n = bilayer_code_n(self->code), size = code_bin_bits(self->code->inner, kind);
    if (!check_array(words, frames, n, "words", why) ||
        !check_array(bins, frames, size, "bins", why))
        return false;
    for (size_t i = 0; i < frames; i++) {
        if (!complete_word(self, words + i * n, why))
            return false;
        codec_bin(self->inner, self->word, kind, self->bits);
        convert_unpack(self->bits, size, bins + i * size);
    }
    return true;
}

bilayer_status bilayer_make_bins(bilayer_codec *self, const char *layer, const char *form,
                                 size_t frames, const uint8_t *words, uint8_t *bins) {
    LIBRARY_CALL(make_bins(self, layer, form, frames, words, bins, why));
}
