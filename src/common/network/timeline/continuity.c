// What stays fixed through a run, because its records and its frames in flight depend on it.
#include "network/compile/compile.h"
#include "network/timeline/events.h"

#include <string.h>

enum { TEXT_SIZE = 64 };

static bool same_text(const char *a, const char *b) {
    return a && b ? strcmp(a, b) == 0 : a == b;
}

static bool same_traffic(const traffic_settings *a, const traffic_settings *b) {
    return a->kind == b->kind && same_text(a->input, b->input) && same_text(a->output, b->output) &&
           endpoint_equal(&a->udp_in, &b->udp_in) && endpoint_equal(&a->udp_out, &b->udp_out) &&
           same_text(a->tun_source, b->tun_source) && same_text(a->tun_dest, b->tun_dest);
}

// Whether `other` has the source and every destination of `one`.
static bool has_ends_of(const topology *one, const topology *other) {
    for (int i = 0; i < one->node_count; i++) {
        int twin = topology_find_node(other, one->nodes[i].name);
        if (one->nodes[i].role != ROLE_RELAY &&
            (twin == NO_NODE || other->nodes[twin].role != one->nodes[i].role))
            return false;
    }
    return true;
}

static bool same_code(const topology_node *a, const topology_node *b) {
    return strcmp(code_describe(a->code)->fingerprint, code_describe(b->code)->fingerprint) == 0;
}

static bool keeps_codes(const topology *before, const topology *after) {
    for (int i = 0; i < before->node_count; i++)
        for (int j = 0; j < after->node_count; j++) {
            const topology_node *a = &before->nodes[i], *b = &after->nodes[j];
            if (a->code && same_text(a->code_name, b->code_name) && !same_code(a, b))
                return false;
        }
    return same_text(before->nodes[0].code_name, after->nodes[0].code_name);
}

static const char *find_break(const topology *before, const topology *after, char text[TEXT_SIZE]) {
    if (before->seed != after->seed)
        return "the seed";
    if (!has_ends_of(before, after) || !has_ends_of(after, before))
        return "the source and the destinations";
    if (!keeps_codes(before, after))
        return "a code that is in use";
    if (!same_traffic(&before->traffic, &after->traffic))
        return "the kind of traffic and its ends";
    if (before->access != after->access) {
        snprintf(text, TEXT_SIZE, "the use of %s",
                 before->access->key ? before->access->key : after->access->key);
        return text;
    }
    return NULL;
}

bool check_continuity(const topology *before, const topology *after, const document *change,
                      failure *why) {
    char text[TEXT_SIZE];
    const char *fixed = find_break(before, after, text);
    return !fixed ||
           fail_at(change, why, "%s cannot change during a run; start a new run for that", fixed);
}
