#include "coding/code.h"

#include "base/memory.h"
#include "coding/code_parts.h"
#include "coding/construct/construct.h"
#include "coding/matrix/formats/matrix_file.h"
#include "coding/storage/cache.h"
#include "coding/storage/code_file.h"

#include <math.h>
#include <string.h>

uint32_t code_sent_columns(const code_graph *graph, uint32_t first, uint32_t count) {
    uint32_t sent = 0;
    for (uint32_t column = first; column < first + count; column++)
        sent += !graph->punctured || !graph->punctured[column];
    return sent;
}

void code_encode_information(const code *self, const uint8_t *information, uint8_t *word) {
    if (self->fountain)
        fountain_encode(self->fountain, information, word);
    else
        encoder_encode(self->encoder, information, word);
}

static code *add_outer_code(code *self) {
    code_facts *facts = &self->facts;
    outer_code_layout layout =
        outer_code_plan(facts->information_bits, facts->length, self->with_outer_code);
    self->outer = outer_code_create(layout);
    facts->payload_bits = layout.payload_bits;
    facts->crc_bits = layout.crc_bits;
    facts->outer_bits = layout.outer_bits;
    facts->outer_errors = layout.outer_errors;
    facts->rank = facts->word_bits - facts->information_bits;
    facts->rate = (double)facts->information_bits / facts->length;
    facts->net_rate = (double)facts->payload_bits / facts->length;
    code_take_fingerprint(self);
    return self;
}

static code_facts describe_graph(const code_graph *graph) {
    const qc_matrix *matrix = graph->matrix;
    code_facts facts = {.length = code_sent_columns(graph, 0, matrix->columns) * matrix->z,
                        .word_bits = matrix->columns * matrix->z,
                        .checks = graph->base_rows * matrix->z,
                        .threshold_db = graph->threshold_db,
                        .edges = (uint64_t)matrix->row_start[graph->base_rows] * matrix->z,
                        .layer_count = graph->layer_count};
    for (unsigned i = 0; i < graph->layer_count; i++) {
        memcpy(facts.layers[i].name, graph->layers[i].name, NAME_SIZE);
        facts.layers[i].kind = graph->layers[i].kind;
        facts.layers[i].threshold_db = graph->layers[i].threshold_db;
    }
    return facts;
}

static bool add_encoder(code *self, failure *why) {
    const code_graph *graph = self->graph;
    if (!self->facts.length)
        return fail_input(why, "every column is punctured, so the code sends nothing");
    self->encoder = encoder_create(graph->matrix, graph->base_rows, graph->punctured, why);
    if (!self->encoder)
        return false;
    self->facts.information_bits = encoder_information_bits(self->encoder);
    if (!self->facts.information_bits)
        return fail_input(why, "the checks fix all %u bits, so the code carries no information",
                          self->facts.word_bits);
    return true;
}

code *code_from_graph(code_graph *graph, bool with_outer_code, failure *why) {
    code *self = NEW(code);
    *self =
        (code){.facts = describe_graph(graph), .with_outer_code = with_outer_code, .graph = graph};
    if (add_encoder(self, why))
        return add_outer_code(self);
    code_destroy(self);
    return NULL;
}

// `graph` is NULL when reading or building it failed.
static code *finish_graph(code_graph *graph, bool with_outer_code, const code_spec *spec,
                          const char *origin, failure *why) {
    if (!graph)
        return NULL;
    code *self = NULL;
    if (!spec->extra_parity || construct_extra_layer(graph, spec->extra_parity, spec->seed, why))
        self = code_from_graph(graph, with_outer_code, why);
    else
        code_graph_destroy(graph);
    if (!self)
        failure_prefix(why, "%s", origin);
    return self;
}

static code *build(const ensemble *source, uint32_t length, const code_spec *spec, failure *why) {
    return finish_graph(code_cache_construct(source, length, spec->seed, why), true, spec,
                        spec->ensemble, why);
}

// The least length at which a code of exactly this rate would hold the payload.
static uint32_t estimate_length(double rate, uint32_t payload_bits) {
    double length = fmax(CONSTRUCT_MIN_LENGTH, payload_bits / rate);
    while (length <= CONSTRUCT_MAX_LENGTH &&
           outer_code_plan((uint32_t)(length * rate), (uint32_t)length, true).payload_bits <
               payload_bits)
        length++;
    return (uint32_t)fmin(length, CONSTRUCT_MAX_LENGTH + 1);
}

// Rounding to whole circulants may leave the estimate short, so it grows by a circulant a time.
static code *build_to_fit(const ensemble *source, const code_spec *spec, failure *why) {
    uint32_t length = estimate_length(ensemble_rate(source, 0), spec->min_payload_bits);
    while (length <= CONSTRUCT_MAX_LENGTH) {
        code *self = build(source, length, spec, why);
        if (!self || self->facts.payload_bits >= spec->min_payload_bits)
            return self;
        length =
            self->graph->matrix->z + (length > self->facts.length ? length : self->facts.length);
        code_destroy(self);
    }
    fail_input(why, "%s cannot carry %u bits within the limit of %d bits a word: use a higher rate",
               spec->ensemble, spec->min_payload_bits, CONSTRUCT_MAX_LENGTH);
    return NULL;
}

static code *open_ensemble(const code_spec *spec, failure *why) {
    ensemble *source = ensemble_open(spec->ensemble, why);
    if (!source)
        return NULL;
    code *self =
        spec->length ? build(source, spec->length, spec, why) : build_to_fit(source, spec, why);
    ensemble_destroy(source);
    return self;
}

static code *open_fountain(const code_spec *spec, failure *why) {
    if (!(spec->rate > 0 && spec->rate <= 1)) {
        fail_input(why, "a fountain code needs a rate above 0 and at most 1, not %g", spec->rate);
        return NULL;
    }
    double payload_bits = 8 * fmax(1, ceil(spec->min_payload_bits / 8.0));
    double length =
        spec->length ? spec->length : ceil((payload_bits + OUTER_CRC_BITS) / spec->rate);
    length = fmin(length, UINT32_MAX);
    fountain *made = fountain_create((uint32_t)lround(length * spec->rate), (uint32_t)length,
                                     spec->extra_parity, spec->seed, why);
    if (!made)
        return NULL;
    code *self = NEW(code);
    self->fountain = made;
    self->facts = (code_facts){.length = made->length,
                               .word_bits = made->length + made->variables,
                               .checks = made->precode_rows + made->length,
                               .information_bits = made->information_bits,
                               .threshold_db = NAN,
                               .edges = made->row_start[made->precode_rows + made->length],
                               .layers = {{"extra", LAYER_EXPURGATED, NAN}},
                               .layer_count = made->extra_parity > 0};
    return add_outer_code(self);
}

code *code_open(const code_spec *spec, failure *why) {
    if (spec->fountain)
        return open_fountain(spec, why);
    if (spec->ensemble)
        return open_ensemble(spec, why);
    // A user's matrix gets no outer code, so that its curves compare with published ones.
    if (spec->matrix)
        return finish_graph(matrix_file_read(spec->matrix, why), false, spec, spec->matrix, why);
    bool with_outer_code = false;
    code_graph *graph = code_file_read(spec->file, &with_outer_code, why);
    return finish_graph(graph, with_outer_code, spec, spec->file, why);
}

void code_destroy(code *self) {
    if (!self)
        return;
    outer_code_destroy(self->outer);
    encoder_destroy(self->encoder);
    code_graph_destroy(self->graph);
    fountain_destroy(self->fountain);
    free(self);
}

const code_facts *code_describe(const code *self) {
    return &self->facts;
}

const code_graph *code_get_graph(const code *self) {
    return self->graph;
}

bool code_save(const code *self, const char *path, failure *why) {
    if (!self->graph)
        return fail_input(why, "a fountain code has no file: its length, rate and seed fix it");
    return code_file_write(self->graph, self->with_outer_code, path, why);
}
