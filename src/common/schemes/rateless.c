// Rateless help. The relay decodes, and holds a ladder of nested bins of the word (see
// coding/ladder/ladder.h). Its parts are the rungs, and after them the whole message.
#include "base/bits.h"
#include "base/memory.h"
#include "coding/ladder/ladder.h"
#include "network/canonical.h"
#include "network/compile/compile.h"

static bool compile(compiler *self, topology_node *relay) {
    const topology_node *helped = &self->nodes[relay->helps];
    failure cause;
    relay->ladder = code_ladder(helped->code, &cause);
    if (!relay->ladder)
        return fail_at(document_get(relay->place, "forward"), self->why,
                       "'forward: rateless' does not work with code '%s': %s", helped->code_name,
                       cause.message);
    relay->part_count = ladder_rungs(relay->ladder) + 1;
    relay->message_bits += ladder_bits(relay->ladder, ladder_rungs(relay->ladder));
    return true;
}

static void compose(const topology_node *relay, codec *helped, const uint8_t *helped_message,
                    const uint8_t *word, uint8_t *message) {
    size_t whole = topology_part_offset(relay, relay->part_count - 1);
    codec_ladder(helped, word, message);
    bits_copy(message, whole, helped_message, 0, relay->message_bits - whole);
}

static void list_settings(const topology_node *relay, settings_list *out) {
    settings_add(out, "ladder", "%s", ladder_fingerprint(relay->ladder));
}

static char *explain(const topology *network, const topology_node *relay) {
    unsigned rungs = ladder_rungs(relay->ladder);
    return string_format("%u rungs of parity\n(%u to %u bits),\nor the whole message of %s,", rungs,
                         (unsigned)ladder_bits(relay->ladder, 1),
                         (unsigned)ladder_bits(relay->ladder, rungs),
                         network->nodes[relay->helps].name);
}

const relay_scheme scheme_rateless = {.name = "rateless",
                                      .gives = GIVES_RUNGS,
                                      .links = DIGITAL_ONLY,
                                      .on_demand = true,
                                      .compile = compile,
                                      .compose = compose,
                                      .list_settings = list_settings,
                                      .explain = explain};
