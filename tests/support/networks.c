#include "support/networks.h"

#include "support/testing.h"

const char small_network[] = "version: 1\n"
                             "seed: 1\n"
                             "codes:\n"
                             "  main: {ensemble: AE, length: 4000}\n"
                             "nodes:\n"
                             "  src:\n"
                             "    role: source\n"
                             "    code: main\n"
                             "    to:\n"
                             "      r1: {snr_db: 3.35}\n"
                             "      dst: {snr_db: 2.55}\n"
                             "  r1:\n"
                             "    role: relay\n"
                             "    helps: src\n"
                             "    layer: A\n"
                             "    to:\n"
                             "      dst: {digital: true}\n"
                             "  dst:\n"
                             "    role: dest\n"
                             "traffic: {frames: 1000}\n";

static timeline *latest;
static const topology *latest_state;

timeline *network_try(const char *text, const char *const *settings, failure *why) {
    size_t count = 0;
    while (settings && settings[count])
        count++;
    return timeline_parse("/lab/net.yaml", text, settings, count, why);
}

timeline *network_load(const char *text, const char *const *settings) {
    failure why;
    timeline *loaded = network_try(text, settings, &why);
    if (!loaded)
        fail_msg("%s", why.message);
    return loaded;
}

int network_forget(void **state) {
    (void)state;
    topology_release(latest_state);
    timeline_destroy(latest);
    latest_state = NULL;
    latest = NULL;
    return 0;
}

const topology *network_with(const char *const *settings) {
    network_forget(NULL);
    latest = network_load(small_network, settings);
    latest_state = timeline_at(latest, 0);
    return latest_state;
}

const topology_node *node_named(const topology *network, const char *name) {
    int node = topology_find_node(network, name);
    assert_true(node != NO_NODE);
    return &network->nodes[node];
}

const topology_link *link_named(const topology *network, const char *from, const char *to) {
    const topology_link *link = topology_find_link(network, topology_find_node(network, from),
                                                   topology_find_node(network, to));
    assert_non_null(link);
    return link;
}
