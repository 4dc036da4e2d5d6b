// Decode-and-forward of the whole message: as bits, or by radio under the relay's own code. The
// receiver needs no link from the sender, so these relays make multi-hop lines.
#include "base/memory.h"
#include "network/scheme.h"

static char *explain(const topology *network, const topology_node *relay) {
    return string_format("the whole message of %s\n(%u bits)", network->nodes[relay->helps].name,
                         (unsigned)relay->message_bits);
}

static const char *const keys[] = {"on_demand", NULL};

const relay_scheme scheme_message = {
    .name = "message", .keys = keys, .gives = GIVES_MESSAGE, .explain = explain};
