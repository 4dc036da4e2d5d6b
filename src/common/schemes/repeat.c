// The relay decodes, and sends the same word again. The receiver adds the LLRs.
#include "base/memory.h"
#include "network/scheme.h"

static char *explain(const topology *network, const topology_node *relay) {
    return string_format("the word of %s again\n(%u bits)", network->nodes[relay->helps].name,
                         (unsigned)relay->sent_bits);
}

const relay_scheme scheme_repeat = {
    .name = "repeat", .gives = GIVES_SAMPLES, .links = RADIO_ONLY, .explain = explain};
