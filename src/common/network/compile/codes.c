// Codes, and the messages that they carry. A relay's message is a bin of another node's code, and
// may in turn set the length of its own, so the work goes outward from the source.
#include "network/compile/compile.h"

#include <string.h>
#include <strings.h>

enum { MAX_CODES = 256, MAX_LENGTH = 1 << 24 };

static bool read_length(const document *place, code_spec *spec, failure *why) {
    const document *length = document_get(place, "length");
    uint64_t bits = 0;
    if (!length)
        return fail_at(place, why,
                       "code '%s' needs a length; add 'length: 100000', or 'length: auto' to fit a "
                       "relay's message",
                       place->key);
    bool automatic = length->text && strcasecmp(length->text, "auto") == 0;
    if (!automatic && !document_count(length, 1, MAX_LENGTH, &bits, why))
        return false;
    spec->length = (uint32_t)bits;
    return true;
}

static bool read_fountain(const document *place, const document *kind, code_spec *spec,
                          failure *why) {
    if (!document_flag(kind, &spec->fountain, why))
        return false;
    if (!spec->fountain)
        return fail_at(kind, why, "write 'fountain: true', or name an ensemble, matrix or file");
    if (!document_get(place, "rate"))
        return fail_at(place, why, "a fountain code needs a rate; add one, such as 'rate: 0.7'");
    return document_number(document_get(place, "rate"), NULL, 0.001, 1, &spec->rate, why) &&
           read_length(place, spec, why);
}

static bool read_kind(const document *place, const document *kind, code_spec *spec, failure *why) {
    if (strcmp(kind->key, "fountain") == 0)
        return read_fountain(place, kind, spec, why);
    if (!forbid_keys(place, KEYS("rate"), "is only for a fountain code", why))
        return false;
    if (strcmp(kind->key, "ensemble") == 0)
        return forbid_keys(place, KEYS("extra_parity"),
                           "is only for a matrix or fountain, as an ensemble has its own layers",
                           why) &&
               document_text(kind, &spec->ensemble, why) && read_length(place, spec, why);
    if (strcmp(kind->key, "matrix") == 0)
        return forbid_keys(place, KEYS("length"), "is fixed by the matrix", why) &&
               document_text(kind, &spec->matrix, why);
    return forbid_keys(place, KEYS("length", "seed", "extra_parity"), "is fixed by the code file",
                       why) &&
           document_text(kind, &spec->file, why);
}

static bool read_spec(const document *place, code_spec *spec, failure *why) {
    const document *kind;
    uint64_t extra_parity = 0;
    *spec = (code_spec){.seed = 1};
    if (!document_check_keys(place,
                             KEYS("ensemble", "matrix", "file", "fountain", "length", "seed",
                                  "rate", "extra_parity"),
                             why) ||
        !find_one_of(place, KEYS("ensemble", "matrix", "file", "fountain"), &kind, why) ||
        !document_count(document_get(place, "seed"), 0, UINT64_MAX, &spec->seed, why) ||
        !document_count(document_get(place, "extra_parity"), 0, MAX_LENGTH, &extra_parity, why))
        return false;
    spec->extra_parity = (uint32_t)extra_parity;
    if (!kind)
        return fail_at(place, why, "code '%s' needs one of ensemble, matrix, file and fountain",
                       place->key);
    return read_kind(place, kind, spec, why);
}

static const char *why_code_is_needed(const topology *network, int index) {
    if (network->nodes[index].role == ROLE_SOURCE)
        return "is the source";
    for (size_t i = 0; i < network->link_count; i++)
        if (network->links[i].from == index && !network->links[i].digital)
            return "has a radio link";
    for (int i = 0; i < network->node_count; i++)
        if (network->nodes[i].helps == index)
            return "is helped by a relay";
    return NULL;
}

static bool read_code_name(compiler *self, const document *codes, int index) {
    topology_node *node = &self->nodes[index];
    const document *place = document_get(node->place, "code");
    if (place)
        return document_text(place, &node->code_name, self->why) &&
               find_named(codes, node->code_name, "code", place, self->why) >= 0;
    const char *reason = why_code_is_needed(self->network, index);
    return !reason || fail_at(node->place, self->why,
                              "'%s' %s, so it needs a code; add 'code:' with a name from 'codes'",
                              node->name, reason);
}

static bool shares_code(const topology_node *a, const topology_node *b) {
    return a->code_name && b->code_name && strcmp(a->code_name, b->code_name) == 0;
}

// Opens the node's code for all who use it. An automatic length fits the messages known by now.
static bool open_code(compiler *self, const document *codes, const topology_node *node) {
    const document *place = document_get(codes, node->code_name);
    code_spec spec;
    if (!read_spec(place, &spec, self->why))
        return false;
    bool automatic = document_get(place, "length") && !spec.length;
    if (automatic && node->role == ROLE_SOURCE)
        return fail_at(document_get(place, "length"), self->why,
                       "'length: auto' fits a relay's message, but the source uses code '%s'; "
                       "give a number",
                       place->key);
    for (int i = 0; automatic && i < self->network->node_count; i++)
        if (shares_code(node, &self->nodes[i]) &&
            self->nodes[i].message_bits > spec.min_payload_bits)
            spec.min_payload_bits = self->nodes[i].message_bits;
    failure cause;
    const code *opened = code_store_code(self->store, &spec, &cause);
    if (!opened) {
        document_blame(place, self->why, "code '%s': %s", place->key, cause.message);
        self->why->status = cause.status;
        return false;
    }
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
                       "code '%s' has no room for a payload beside its CRC; use a longer code",
                       node->code_name);
    if (node->role == ROLE_SOURCE)
        node->message_bits = room;
    return node->message_bits <= room ||
           fail_at(document_get(node->place, "code"), self->why,
                   "the bin of '%s' has %u bits and does not fit code '%s', which carries %u; "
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
            !self->nodes[i].scheme->compile(self, &self->nodes[i]))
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
    for (size_t i = 0; ok && i < codes->count; i++)
        ok = read_spec(codes->children[i], &checked, self->why);
    for (int node = 0; ok && node < self->network->node_count; node++)
        ok = read_code_name(self, codes, node);
    for (int distance = 0; ok && distance < self->network->node_count; distance++)
        ok = load_messages(self, codes, distance);
    return ok;
}
