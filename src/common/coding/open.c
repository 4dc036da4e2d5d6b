// From a specification to a code: built or cached, a standard's, read from a file, or a fountain.
#include "coding/code.h"

#include "coding/code_parts.h"
#include "coding/construct/construct.h"
#include "coding/matrix/bit_list.h"
#include "coding/matrix/formats/matrix_file.h"
#include "coding/standards/nr.h"
#include "coding/standards/uncoded.h"
#include "coding/standards/wifi.h"
#include "coding/storage/cache.h"
#include "coding/storage/code_file.h"

#include <math.h>

// `graph` is NULL when reading or building it failed.
static code *finish_graph(code_graph *graph, payload_check check, const code_spec *spec,
                          const char *origin, failure *why) {
    if (!graph)
        return NULL;
    code *self = NULL;
    if (bit_list_mark(spec->punctured, BIT_PUNCTURED, graph, why) &&
        bit_list_mark(spec->shortened, BIT_SHORTENED, graph, why) &&
        (!spec->extra_parity || construct_extra_layer(graph, spec->extra_parity, spec->seed, why)))
        self = code_from_graph(graph, check, why);
    else
        code_graph_destroy(graph);
    if (!self)
        failure_prefix(why, "%s", origin);
    return self;
}

static code *build(const ensemble *source, uint32_t length, const code_spec *spec, failure *why) {
    code_graph *graph = spec->uncached ? construct_code(source, length, spec->seed, why)
                                       : code_cache_construct(source, length, spec->seed, why);
    code *self = finish_graph(graph, CHECK_CRC_AND_BCH, spec, spec->ensemble, why);
    if (self)
        self->ladder_recipe = source->ladder;
    return self;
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
    return code_from_fountain(made);
}

static code *open_nr(const code_spec *spec, payload_check check, failure *why) {
    nr_block block = {.base_graph = spec->base_graph,
                      .lifting = spec->lifting,
                      .information_bits = spec->information_bits,
                      .length = spec->length,
                      .rv = spec->rv};
    return nr_complete(&block, spec->extra_parity, why)
               ? code_from_graph(nr_graph(&block), check, why)
               : NULL;
}

static code *open_uncoded(const code_spec *spec, payload_check check, failure *why) {
    if (spec->length == 0 || spec->length > MATRIX_MAX_SIDE / 2) {
        fail_input(why, "uncoded frames need a length from 1 to %d", MATRIX_MAX_SIDE / 2);
        return NULL;
    }
    return finish_graph(uncoded_graph(spec->length), check, spec, "uncoded", why);
}

code *code_open(const code_spec *spec, failure *why) {
    if (spec->fountain)
        return open_fountain(spec, why);
    if (spec->ensemble)
        return open_ensemble(spec, why);
    // The other kinds get no outer code, so that their curves compare with published ones.
    payload_check check = spec->no_crc ? CHECK_NONE : CHECK_CRC;
    if (spec->standard == STANDARD_NR)
        return open_nr(spec, check, why);
    if (spec->standard == STANDARD_WIFI)
        return finish_graph(wifi_graph(spec->length, spec->rate, why), check, spec, "wifi", why);
    if (spec->standard == STANDARD_UNCODED)
        return open_uncoded(spec, check, why);
    if (spec->graph)
        return finish_graph(spec->graph, check, spec, "the matrix", why);
    if (spec->matrix)
        return finish_graph(
            matrix_file_read(spec->matrix, &(matrix_options){spec->lifting, spec->variable}, why),
            check, spec, spec->matrix, why);
    code_graph *graph = code_file_read(spec->file, &check, why);
    return finish_graph(graph, check, spec, spec->file, why);
}
