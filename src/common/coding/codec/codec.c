#include "coding/codec/codec.h"

#include "base/bits.h"
#include "base/memory.h"
#include "coding/codec/parts.h"
#include "coding/ladder/parts.h"

#include <assert.h>

codec *codec_create(const code *source, decoder_algorithm algorithm) {
    codec *self = NEW(codec);
    self->source = source;
    self->information = bits_create(source->facts.information_bits);
    self->part = bits_create(source->facts.word_bits);
    self->sent = bits_create(source->facts.length);
    self->algorithm = algorithm;
    if (source->graph)
        self->stages = stage_runner_create(source->graph, source->facts.word_bits, algorithm);
    return self;
}

void codec_destroy(codec *self) {
    if (!self)
        return;
    for (size_t i = 0; i < STAGE_MAX_FRAMES; i++) {
        free(self->slots[i].word);
        free(self->slots[i].llr);
    }
    joint_codes_destroy(self->joints);
    extension_destroy(self->extended);
    fountain_decoder_destroy(self->peeler);
    stage_runner_destroy(self->stages);
    free(self->sent);
    free(self->part);
    free(self->information);
    free(self);
}

void codec_protect(codec *self, const uint8_t *payload, uint8_t *information) {
    outer_code_protect(self->source->outer, payload, information);
}

void codec_encode(codec *self, const uint8_t *payload, uint8_t *word) {
    codec_protect(self, payload, self->information);
    code_encode_information(self->source, self->information, word);
}

void codec_encode_information(codec *self, const uint8_t *information, uint8_t *word) {
    code_encode_information(self->source, information, word);
}

const uint8_t *codec_transmitted(codec *self, const uint8_t *word) {
    const code *source = self->source;
    if (code_sends_word(source))
        return word;
    if (source->fountain)
        bits_copy(self->sent, 0, word, 0, source->facts.length);
    for (size_t i = 0, at = 0; i < source->sent_count; at += source->sent[i++].count)
        bits_copy(self->sent, at, word, source->sent[i].first, source->sent[i].count);
    return self->sent;
}

void codec_prepare_redundancy(codec *self) {
    if (self->extended)
        return;
    self->extended = extension_create(self->source);
    self->joints = joint_codes_create(self->extended, self->algorithm);
}

void codec_redundancy(codec *self, const uint8_t *word, redundancy_plan plan, uint8_t *bits) {
    codec_prepare_redundancy(self);
    extension_encode(self->extended, word, plan, bits);
}

static void copy_upper_bits(const code_graph *graph, const graph_layer *layer, const uint8_t *word,
                            uint8_t *upper) {
    size_t z = graph->matrix->z;
    upper[bits_bytes(layer->count * z) - 1] = 0;
    bits_copy(upper, 0, word, layer->first * z, layer->count * z);
}

void codec_bin(codec *self, const uint8_t *word, bin_kind kind, uint8_t *bin) {
    assert(code_bin_bits(self->source, kind) > 0);
    const code_graph *graph = self->source->graph;
    if (!graph) {
        fountain_extra_parities(self->source->fountain, word, bin);
        return;
    }
    const graph_layer *layer = &graph->layers[kind.layer];
    switch (kind.form) {
    case BIN_PARITY:
        qc_matrix_syndrome(graph->matrix, layer->first, layer->count, word, bin);
        break;
    case BIN_UPPER_BITS:
        copy_upper_bits(graph, layer, word, bin);
        break;
    case BIN_UPPER_SYNDROME:
        copy_upper_bits(graph, layer, word, self->part);
        qc_matrix_syndrome(layer->syndrome_code, 0, layer->syndrome_code->rows, self->part, bin);
        break;
    }
}

void codec_ladder(codec *self, const uint8_t *word, uint8_t *bits) {
    const ladder *whole = code_ladder(self->source, &(failure){0});
    assert(whole);
    ladder_encode(whole, word, bits);
}
