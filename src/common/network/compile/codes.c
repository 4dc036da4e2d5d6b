// Codes, and the messages that they carry. A relay's message is a bin of another node's code, and
// may in turn set the length of its own, so the work goes outward from the source.
#include "coding/codec/codec.h"
#include "coding/spec.h"
#include "network/compile/compile.h"

#include <string.h>

enum { MAX_CODES = 256 };

static const char *why_code_is_needed(const topology *network, int index) {
    if (network->nodes[index].role == ROLE_SOURCE)
        return "is the source";
    for (size_t i = 0; i < network->link_count; i++)
        if (network->links[i].from == index && !network->links[i].digital)
            return "has a radio link";
    for (int i = 0; i < network->node_count; i++)
        if (network->nodes[i].helps == index && network->nodes[i].gives != GIVES_MESSAGE)
            return "is helped by a relay";
    return NULL;
}

static bool read_code_name(compiler *self, const document *codes, int index) {
    topology_node *node = &self->nodes[index];
    const document *place = document_get(node->place, "code");
    if (place)
        return document_text(place, &node->code_name, self->why) &&
               find_named(codes, node->code_name, "code", place, self->why) >= 0 &&
               (node->role != ROLE_RELAY || check_relay_code(self, node));
    const char *reason = why_code_is_needed(self->network, index);
    // What is the helped node's message, or samples of its word, fits that node's code.
    bool borrows = node->gives == GIVES_SAMPLES || (node->gives == GIVES_MESSAGE && reason);
    for (const topology_node *lender = node; borrows && !node->code_name;
         borrows = lender->gives == GIVES_MESSAGE) {
        lender = &self->nodes[lender->helps];
        node->code_name = lender->code_name;
    }
    return !reason || node->code_name ||
           fail_at(node->place, self->why,
                   "'%s' %s, so it needs a code; add 'code:' with a name from 'codes'", node->name,
                   reason);
}

static bool shares_code(const topology_node *a, const topology_node *b) {
    return a->code_name && b->code_name && strcmp(a->code_name, b->code_name) == 0;
}

// An automatic length fits the messages known by now.
static bool fit_length(compiler *self, const document *place, const topology_node *node,
                       code_spec *spec) {
    bool automatic = document_get(place, "length") && !spec->length;
    if (automatic && node->role == ROLE_SOURCE)
        return fail_at(document_get(place, "length"), self->why,
                       "'length: auto' fits a relay's message, but the source uses code '%s'; "
                       "give a number",
                       place->key);
    for (int i = 0; automatic && i < self->network->node_count; i++)
        if (shares_code(node, &self->nodes[i]) &&
            self->nodes[i].message_bits > spec->min_payload_bits)
            spec->min_payload_bits = self->nodes[i].message_bits;
    return true;
}

static void warn_if_undecodable(compiler *self, const document *place, const code *opened) {
    bool is_nr = code_get_graph(opened) && code_get_graph(opened)->standard == STANDARD_NR;
    if ((is_nr || document_get(place, "punctured")) && !code_decodes_alone(opened))
        compiler_warn(self, place,
                      "code '%s' cannot be decoded from its own bits alone, even without noise; %s",
                      place->key,
                      is_nr ? "use 'rv: 0', or a greater length" : "puncture fewer bits");
}

// Opens the node's code for all who use it.
static bool open_code(compiler *self, const document *codes, const topology_node *node) {
    const document *place = document_get(codes, node->code_name);
    code_spec spec;
    failure cause;
    bool is_read = code_spec_read(place, &spec, self->why) && fit_length(self, place, node, &spec);
    const code *opened = is_read ? code_store_code(self->store, &spec, &cause) : NULL;
    code_spec_release(&spec);
    if (is_read && !opened) {
        document_blame(place, self->why, "code '%s': %s", place->key, cause.message);
        self->why->status = cause.status;
    }
    if (!opened)
        return false;
    warn_if_undecodable(self, place, opened);
    for (int i = 0; i < self->network->node_count; i++)
        if (shares_code(node, &self->nodes[i]))
            self->nodes[i].code = opened;
    return true;
}

static bool load_message(compiler *self, const document *codes, topology_node *node) {
    if (!node->code_name)
        return true;
    if (!node->code && !open_code(self, codes, node))
        return false;
    unsigned room = code_describe(node->code)->payload_bits;
    if (!room)
        return fail_at(document_get(codes, node->code_name), self->why,
                       "code '%s' has no room for a payload beside its CRC; use a longer code, or "
                       "add 'crc: false'",
                       node->code_name);
    if (node->role == ROLE_SOURCE)
        node->message_bits = room;
    if (node->gives != GIVES_SAMPLES)
        node->sent_bits = code_describe(node->code)->length;
    return node->message_bits <= room || node->gives == GIVES_RUNGS ||
           fail_at(document_get(node->place, "code"), self->why,
                   "the message of '%s' has %u bits and does not fit code '%s', which carries %u; "
                   "give the relay a longer code, or its own with 'length: auto'",
                   node->name, (unsigned)node->message_bits, node->code_name, room);
}

static int distance_from_source(const topology *network, int node) {
    int distance = 0;
    for (; network->nodes[node].helps != NO_NODE; distance++)
        node = network->nodes[node].helps;
    return distance;
}

static bool load_messages(compiler *self, const document *codes, int distance) {
    const topology *network = self->network;
    for (int i = 0; distance && i < network->node_count; i++)
        if (distance_from_source(network, i) == distance &&
            !compile_relay_message(self, &self->nodes[i]))
            return false;
    for (int i = 0; i < network->node_count; i++)
        if (distance_from_source(network, i) == distance &&
            !load_message(self, codes, &self->nodes[i]))
            return false;
    return true;
}

bool compile_codes(compiler *self) {
    const document *codes = document_get(self->network->tree, "codes");
    code_spec checked;
    bool ok = check_names(codes, "code", MAX_CODES, self->why);
    for (size_t i = 0; ok && i < codes->count; i++) {
        ok = code_spec_read(codes->children[i], &checked, self->why);
        code_spec_release(&checked);
    }
    for (int node = 0; ok && node < self->network->node_count; node++)
        ok = read_code_name(self, codes, node);
    for (int distance = 0; ok && distance < self->network->node_count; distance++)
        ok = load_messages(self, codes, distance);
    return ok;
}
