// A fingerprint covers what two peers must agree on, and leaves out names and thresholds.
#include "base/bits.h"
#include "base/memory.h"
#include "base/numeric/random_bits.h"
#include "coding/code_parts.h"
#include "coding/storage/digest.h"

static void add_matrix(code_digest *digest, const qc_matrix *matrix) {
    code_digest_number(digest, matrix->z);
    code_digest_number(digest, matrix->rows);
    code_digest_number(digest, matrix->columns);
    for (uint32_t row = 0; row < matrix->rows; row++) {
        uint64_t sum = 0; // so that the order within a row does not count
        for (uint32_t e = matrix->row_start[row]; e < matrix->row_start[row + 1]; e++)
            sum += random_at(matrix->edges[e].column, matrix->edges[e].shift);
        code_digest_number(digest, sum);
    }
}

// Whole punctured columns are all that the first release had, and keep their fingerprints.
static void add_unsent_bits(code_digest *digest, const code_graph *graph) {
    for (uint32_t column = 0; graph->roles && column < graph->matrix->columns; column++)
        if (code_graph_punctures(graph, column))
            code_digest_number(digest, column);
    if (!code_graph_has_whole_columns(graph, BIT_PUNCTURED) ||
        code_graph_next_range(graph, BIT_SHORTENED, &(bit_range){0}))
        code_digest_bytes(digest, graph->roles, code_graph_bits(graph));
    if (graph->standard == STANDARD_NR)
        code_digest_bytes(digest, &graph->nr, sizeof graph->nr);
}

static void add_graph(code_digest *digest, const code_graph *graph) {
    add_matrix(digest, graph->matrix);
    code_digest_number(digest, graph->base_rows);
    add_unsent_bits(digest, graph);
    for (unsigned i = 0; i < graph->layer_count; i++) {
        const graph_layer *layer = &graph->layers[i];
        code_digest_number(digest, layer->kind);
        code_digest_number(digest, layer->first);
        code_digest_number(digest, layer->count);
        if (layer->syndrome_code)
            add_matrix(digest, layer->syndrome_code);
    }
}

// One word of a fixed payload stands for the CRC, the outer code, the information positions and
// a fountain's parities: builds that differ in any of them give different words.
static void add_sample_word(code_digest *digest, const code *self) {
    const code_facts *facts = &self->facts;
    uint8_t *payload = bits_create(facts->payload_bits);
    uint8_t *information = bits_create(facts->information_bits);
    uint8_t *word = bits_create(facts->word_bits);
    random_bits(0, payload, facts->payload_bits);
    outer_code_protect(self->outer, payload, information);
    code_encode_information(self, information, word);
    code_digest_bytes(digest, word, bits_bytes(facts->word_bits));
    free(payload);
    free(information);
    free(word);
}

void code_take_fingerprint(code *self) {
    code_digest *digest = code_digest_start();
    code_digest_number(digest, self->facts.length);
    code_digest_number(digest, self->facts.payload_bits);
    if (self->graph)
        add_graph(digest, self->graph);
    else
        code_digest_number(digest, self->fountain->extra_parity);
    add_sample_word(digest, self);
    code_digest_finish(digest, self->facts.fingerprint);
}
