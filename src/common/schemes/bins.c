// The paper's schemes. The relay decodes, and sends bins of one or more layers of the word:
// `parity`, `upper-bits` or `upper-syndrome`. They are hard evidence at the receiver.
#include "base/bits.h"
#include "base/text.h"
#include "base/text_builder.h"
#include "network/canonical.h"
#include "network/compile/compile.h"
#include "schemes/layers.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { LAYER_LIST_SIZE = MAX_LAYERS * (NAME_SIZE + 2) };

// Without `forward`, each layer goes in its usual form.
static bin_form chosen_form(const topology_node *relay, bin_form usual) {
    for (bin_form form = 0; relay->scheme->name && form <= BIN_UPPER_SYNDROME; form++)
        if (strcmp(relay->scheme->name, bin_form_name(form)) == 0)
            return form;
    return usual;
}

static const char *list_layers(const code_facts *facts, char list[LAYER_LIST_SIZE]) {
    size_t used = 0;
    for (unsigned i = 0; i < facts->layer_count; i++)
        used += (size_t)snprintf(list + used, LAYER_LIST_SIZE - used, "%s%s", i ? ", " : "",
                                 facts->layers[i].name);
    return list;
}

bool scheme_find_layer(const document *place, const topology_node *helped, unsigned *layer,
                       failure *why) {
    const code_facts *facts = code_describe(helped->code);
    const char *name = NULL;
    char list[LAYER_LIST_SIZE];
    uint64_t number;
    if (!document_text(place, &name, why))
        return false;
    for (*layer = 0; *layer < facts->layer_count; ++*layer)
        if (strcasecmp(name, facts->layers[*layer].name) == 0)
            return true;
    if (!text_count(name, &number) || number < 1 || number > facts->layer_count)
        return fail_at(place, why, "code '%s' has no layer '%.60s'; use one of: %s",
                       helped->code_name, name, list_layers(facts, list));
    *layer = (unsigned)number - 1;
    return true;
}

static bool add_bin(compiler *self, topology_node *relay, unsigned layer) {
    const topology_node *helped = &self->nodes[relay->helps];
    const layer_facts *facts = &code_describe(helped->code)->layers[layer];
    const document *place = document_get(relay->place, "forward");
    bin_form usual = facts->kind == LAYER_EXPURGATED ? BIN_PARITY : BIN_UPPER_BITS;
    bin_kind kind = {layer, chosen_form(relay, usual)};
    uint32_t bits = code_bin_bits(helped->code, kind);
    if (!bits)
        return fail_at(place ? place : relay->place, self->why,
                       "layer '%s' of code '%s' is %s and cannot be forwarded as %s; write "
                       "'forward: %s'",
                       facts->name, helped->code_name,
                       facts->kind == LAYER_EXPURGATED ? "expurgated" : "lengthened",
                       bin_form_name(kind.form), bin_form_name(usual));
    relay->bins[relay->bin_count] = kind;
    relay->bin_bits[relay->bin_count++] = bits;
    relay->message_bits += bits;
    relay->forwarded_bits = relay->message_bits;
    relay->part_count = relay->bin_count;
    return true;
}

static bool add_named_bin(compiler *self, topology_node *relay, const document *place) {
    unsigned layer;
    if (!scheme_find_layer(place, &self->nodes[relay->helps], &layer, self->why))
        return false;
    for (size_t i = 0; i < relay->bin_count; i++)
        if (relay->bins[i].layer == layer)
            return fail_at(place, self->why, "layer '%s' is listed twice; remove one", place->text);
    return add_bin(self, relay, layer);
}

static bool compile(compiler *self, topology_node *relay) {
    const topology_node *helped = &self->nodes[relay->helps];
    const code_facts *facts = code_describe(helped->code);
    const document *chosen;
    char list[LAYER_LIST_SIZE];
    relay->message_bits = 0;
    if (!facts->layer_count)
        return fail_at(
            document_get(relay->place, "helps"), self->why,
            "code '%s' of '%s' has no layer for '%s' to forward; use a bilayer "
            "ensemble, give a matrix or fountain code 'extra_parity', or write 'forward: message'",
            helped->code_name, helped->name, relay->name);
    if (!find_one_of(relay->place, KEYS("layer", "layers"), &chosen, self->why))
        return false;
    if (!chosen && facts->layer_count == 1)
        return add_bin(self, relay, 0);
    if (!chosen || (chosen->kind == DOC_LIST && !chosen->count))
        return fail_at(chosen ? chosen : relay->place, self->why,
                       "say which layer of code '%s' relay '%s' forwards; add 'layer:' with one "
                       "of: %s",
                       helped->code_name, relay->name, list_layers(facts, list));
    if (chosen->kind != DOC_LIST)
        return add_named_bin(self, relay, chosen);
    for (size_t i = 0; i < chosen->count; i++)
        if (!add_named_bin(self, relay, chosen->children[i]))
            return false;
    return true;
}

static void compose(const topology_node *relay, codec *helped, const uint8_t *helped_message,
                    const uint8_t *word, uint8_t *message) {
    (void)helped_message;
    for (size_t i = 0; i < relay->bin_count; i++) {
        uint8_t *bin = bits_create(relay->bin_bits[i]);
        codec_bin(helped, word, relay->bins[i], bin);
        bits_copy(message, topology_part_offset(relay, i), bin, 0, relay->bin_bits[i]);
        free(bin);
    }
}

static void list_settings(const topology_node *relay, settings_list *out) {
    for (size_t i = 0; i < relay->bin_count; i++) {
        char key[32];
        snprintf(key, sizeof key, "layers.%zu", i + 1);
        settings_add(out, key, "layer %u as %s", relay->bins[i].layer + 1,
                     bin_form_name(relay->bins[i].form));
    }
}

static char *explain(const topology *network, const topology_node *relay) {
    const code_facts *facts = code_describe(network->nodes[relay->helps].code);
    text_builder text;
    FILE *out = text_builder_open(&text);
    for (size_t i = 0; i < relay->bin_count; i++)
        fprintf(out, "%s%u bits (layer %s, %s)", i ? "\nand " : "", (unsigned)relay->bin_bits[i],
                facts->layers[relay->bins[i].layer].name, bin_form_name(relay->bins[i].form));
    return text_builder_close(&text);
}

static const char *const keys[] = {"layer", "layers", "on_demand", NULL};

#define BIN_SCHEME(forward)                                                       \
    {                                                                             \
        .name = (forward), .keys = keys, .gives = GIVES_BINS, .compile = compile, \
        .compose = compose, .list_settings = list_settings, .explain = explain    \
    }

const relay_scheme scheme_usual_bins = BIN_SCHEME(NULL);
const relay_scheme scheme_parity = BIN_SCHEME("parity");
const relay_scheme scheme_upper_bits = BIN_SCHEME("upper-bits");
const relay_scheme scheme_upper_syndrome = BIN_SCHEME("upper-syndrome");
