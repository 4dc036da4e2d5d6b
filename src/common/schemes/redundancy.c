// Incremental redundancy. The relay decodes, and sends further code bits by radio, with no code of
// its own around them. The receiver decodes the longer code; coding/redundancy.h says which bits.
#include "base/memory.h"
#include "network/canonical.h"
#include "network/compile/compile.h"
#include "schemes/layers.h"

enum { MAX_LENGTH = 1 << 24 };

static bool read_request(compiler *self, const topology_node *relay, redundancy_request *request) {
    const document *layer = document_get(relay->place, "layer"),
                   *rv = document_get(relay->place, "rv");
    uint64_t length = 0, version = 0;
    unsigned found = 0;
    if ((layer && !scheme_find_layer(layer, &self->nodes[relay->helps], &found, self->why)) ||
        !document_count(document_get(relay->place, "length"), 1, MAX_LENGTH, &length, self->why) ||
        !document_count(rv, 0, 3, &version, self->why))
        return false;
    *request = (redundancy_request){
        .layer = layer ? (int)found : -1, .length = (uint32_t)length, .rv = rv ? (int)version : -1};
    return true;
}

// Whether a receiver of this relay may have nothing else to go on.
static bool may_be_alone(const compiler *self, const topology_node *relay) {
    for (size_t i = 0; i < self->network->link_count; i++) {
        const topology_link *direct =
            topology_find_link(self->network, relay->helps, self->links[i].to);
        if (&self->nodes[self->links[i].from] == relay && (!direct || direct->radio.fading))
            return true;
    }
    return false;
}

static bool compile(compiler *self, topology_node *relay) {
    const topology_node *helped = &self->nodes[relay->helps];
    const document *place = document_get(relay->place, "forward");
    redundancy_request request;
    failure cause;
    if (!read_request(self, relay, &request))
        return false;
    if (!code_plan_redundancy(helped->code, request, &relay->further, &cause))
        return fail_at(place, self->why, "'forward: redundancy' with code '%s': %s",
                       helped->code_name, cause.message);
    relay->sent_bits = relay->forwarded_bits = relay->further.bits;
    if (may_be_alone(self, relay) && !redundancy_decodes_alone(helped->code, relay->further))
        compiler_warn(
            self, place,
            "the bits of '%s' cannot be decoded without the link from %s, so a deep fade there is "
            "an outage, which theory does not show; for full diversity use %s",
            relay->name, helped->name, request.layer >= 0 ? "no 'layer'" : "'rv: 3' or 'rv: 0'");
    return true;
}

static void list_settings(const topology_node *relay, settings_list *out) {
    char *text = redundancy_text(relay->code, relay->further);
    settings_add(out, "redundancy", "%s", text);
    free(text);
}

static char *explain(const topology *network, const topology_node *relay) {
    char *which = redundancy_text(network->nodes[relay->helps].code, relay->further);
    char *text = string_format("further code bits\n(%s)", which);
    free(which);
    return text;
}

static const char *const keys[] = {"layer", "length", "rv", NULL};

const relay_scheme scheme_redundancy = {.name = "redundancy",
                                        .keys = keys,
                                        .gives = GIVES_SAMPLES,
                                        .links = RADIO_ONLY,
                                        .compile = compile,
                                        .list_settings = list_settings,
                                        .explain = explain};
