#include "coding/code.h"

#include "base/memory.h"
#include "coding/code_parts.h"
#include "coding/ladder/parts.h"
#include "coding/standards/nr.h"

#include <math.h>
#include <string.h>

static code *add_outer_code(code *self) {
    code_facts *facts = &self->facts;
    outer_code_layout layout = {.payload_bits = facts->information_bits};
    if (self->check != CHECK_NONE)
        layout = outer_code_plan(facts->information_bits, facts->length,
                                 self->check == CHECK_CRC_AND_BCH);
    self->outer = outer_code_create(layout);
    facts->payload_bits = layout.payload_bits;
    facts->crc_bits = layout.crc_bits;
    facts->outer_bits = layout.outer_bits;
    facts->outer_errors = layout.outer_errors;
    facts->rank = facts->word_bits - facts->shortened_bits - facts->information_bits;
    facts->rate = (double)facts->information_bits / facts->length;
    facts->net_rate = (double)facts->payload_bits / facts->length;
    code_take_fingerprint(self);
    return self;
}

static code_facts describe_graph(const code_graph *graph) {
    const qc_matrix *matrix = graph->matrix;
    bit_range word = {0, code_graph_bits(graph)};
    code_facts facts = {.word_bits = word.count,
                        .punctured_bits = code_graph_count(graph, BIT_PUNCTURED, word),
                        .shortened_bits = code_graph_count(graph, BIT_SHORTENED, word),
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

static void find_sent_bits(code *self) {
    const code_graph *graph = self->graph;
    const nr_block *block = &graph->nr;
    if (graph->standard == STANDARD_NR)
        self->sent =
            nr_select(block, nr_rv_start(block, block->rv), block->length, &self->sent_count);
    else
        self->sent = code_graph_ranges(graph, BIT_SENT, &self->sent_count);
    for (size_t i = 0; i < self->sent_count; i++)
        self->facts.length += self->sent[i].count;
    self->shortened = code_graph_ranges(graph, BIT_SHORTENED, &self->shortened_count);
}

static bool add_encoder(code *self, failure *why) {
    const code_graph *graph = self->graph;
    if (!self->facts.length)
        return fail_input(why, "every column is punctured or shortened, so the code sends nothing");
    self->encoder =
        encoder_create(graph->matrix, graph->base_rows,
                       &(encoder_rules){graph->roles, graph->standard != STANDARD_NONE}, why);
    if (!self->encoder)
        return false;
    self->facts.information_bits = encoder_information_bits(self->encoder);
    if (!self->facts.information_bits)
        return fail_input(why, "the checks fix all %u bits, so the code carries no information%s",
                          self->facts.word_bits - self->facts.shortened_bits,
                          self->shortened ? "; shorten fewer bits" : "");
    return true;
}

code *code_from_graph(code_graph *graph, payload_check check, failure *why) {
    code *self = NEW(code);
    *self = (code){.facts = describe_graph(graph), .check = check, .graph = graph};
    find_sent_bits(self);
    if (add_encoder(self, why))
        return add_outer_code(self);
    code_destroy(self);
    return NULL;
}

code *code_from_fountain(fountain *made) {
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

void code_destroy(code *self) {
    if (!self)
        return;
    outer_code_destroy(self->outer);
    ladder_destroy(self->ladder);
    encoder_destroy(self->encoder);
    code_graph_destroy(self->graph);
    fountain_destroy(self->fountain);
    free(self->sent);
    free(self->shortened);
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
    return code_file_write(self->graph, self->check, path, why);
}
