// What a relay forwards: `layer` or `layers`, and `forward`.
#include "base/text.h"
#include "network/compile/compile.h"

#include <stdio.h>
#include <strings.h>

enum { LAYER_LIST_SIZE = MAX_LAYERS * (NAME_SIZE + 2) };

static const char *list_layers(const code_facts *facts, char list[LAYER_LIST_SIZE]) {
    size_t used = 0;
    for (unsigned i = 0; i < facts->layer_count; i++)
        used += (size_t)snprintf(list + used, LAYER_LIST_SIZE - used, "%s%s", i ? ", " : "",
                                 facts->layers[i].name);
    return list;
}

// By name, or by number from 1.
static bool find_layer(const document *place, const topology_node *helped, unsigned *layer,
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
    int forward = usual;
    if (!document_choice(place, KEYS("parity", "upper-bits", "upper-syndrome"), &forward,
                         self->why))
        return false;
    bin_kind kind = {layer, (bin_form)forward};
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
    return true;
}

static bool add_named_bin(compiler *self, topology_node *relay, const document *place) {
    unsigned layer;
    if (!find_layer(place, &self->nodes[relay->helps], &layer, self->why))
        return false;
    for (size_t i = 0; i < relay->bin_count; i++)
        if (relay->bins[i].layer == layer)
            return fail_at(place, self->why, "layer '%s' is listed twice; remove one", place->text);
    return add_bin(self, relay, layer);
}

bool compile_bins(compiler *self, topology_node *relay) {
    const topology_node *helped = &self->nodes[relay->helps];
    const code_facts *facts = code_describe(helped->code);
    const document *chosen;
    char list[LAYER_LIST_SIZE];
    if (!facts->layer_count)
        return fail_at(document_get(relay->place, "helps"), self->why,
                       "code '%s' of '%s' has no layer for '%s' to forward; use a bilayer "
                       "ensemble, or give a matrix or fountain code 'extra_parity'",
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
