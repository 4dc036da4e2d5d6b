// Settings that make a legal experiment, but may not be what was meant.
#include "network/air.h"
#include "network/compile/compile.h"
#include "network/theory/margin.h"
#include "network/theory/theory.h"

#include <math.h>

static void warn_of_margin(compiler *self, const topology_link *link) {
    const char *from = self->nodes[link->from].name, *to = self->nodes[link->to].name;
    link_margin margin = margin_of_link(self->network, link);
    if (margin.enough)
        return;
    if (link->radio.erases)
        compiler_warn(self, link->place,
                      "%s -> %s has capacity %.3f, below the %.3f that the code needs; expect %s "
                      "to fail",
                      from, to, margin.capacity, margin.rate, to);
    else if (!margin.threshold_is_bound || margin.capacity < margin.rate)
        compiler_warn(self, link->place, "%s -> %s at %.2f dB is below the %s of %.2f dB; %s %s",
                      from, to, margin.snr_db,
                      isnan(margin.threshold_db) ? "Shannon limit" : "code's threshold",
                      margin.snr_db - margin.margin_db, to,
                      channel_varies(&link->radio) ? "will often fail" : "will fail");
}

// Belief propagation cannot start from parity alone, so a layer that was not designed for a weak
// link does not give what its size promises.
static void warn_of_weak_start(compiler *self, const topology_link *link) {
    const topology_node *sender = &self->nodes[link->from];
    link_margin margin = margin_of_link(self->network, link);
    if (code_get_graph(sender->code) && margin.capacity >= margin.rate &&
        isnan(margin.threshold_db) && margin.capacity < code_describe(sender->code)->rate / 2)
        compiler_warn(
            self, link->place,
            "theory allows %s -> %s with its relays' parity, but the link is too weak for "
            "the decoder of code '%s' to start from; expect %s to fail, or give the relay "
            "'forward: rateless' or 'forward: message'",
            sender->name, self->nodes[link->to].name, sender->code_name,
            self->nodes[link->to].name);
}

// With other ways to the message, a weak link is no fault by itself.
static bool stands_alone(const topology *network, const topology_link *link) {
    const topology_node *receiver = &network->nodes[link->to];
    if (!topology_step_of(network, link)->decodes)
        return false;
    return __builtin_popcountll(receiver->sources) == 1 || !(receiver->sources >> link->from & 1);
}

static void warn_of_air(compiler *self) {
    double pace = self->network->traffic.frames_per_second, busy_ms = air_busiest_ms(self->network);
    if (pace * busy_ms > 1e3)
        compiler_warn(self, document_get(self->network->tree, "air"),
                      "a frame takes up to %.4g ms of air time, so %.4g fit into a second, but the "
                      "traffic has %g; frames will queue",
                      busy_ms, 1e3 / busy_ms, pace);
}

static void warn_of_receivers(compiler *self) {
    uint64_t expected = 0;
    for (int i = 1; i < self->network->node_count; i++) {
        const topology_node *node = &self->nodes[i];
        if (__builtin_popcountll(node->sources) == 1 &&
            !node->steps[node->step_count - 1].has_other_source)
            continue;
        expected = expected ? expected : theory_expected_nodes(self->network);
        if (!(expected >> i & 1) && node->role == ROLE_DEST)
            compiler_warn(self, node->place,
                          "at their mean SNRs, the links to '%s' are too weak, also together; "
                          "expect it to fail",
                          node->name);
    }
}

static void warn_of_pace(compiler *self, const topology_link *link) {
    const topology_node *sender = &self->nodes[link->from];
    double offered = self->network->traffic.frames_per_second * sender->forwarded_bits / 1e6;
    if (link->rate_mbps > 0 && offered > link->rate_mbps && !sender->on_demand)
        compiler_warn(self, link->place,
                      "%s -> %s carries %g Mb/s, but the traffic needs %.4g; frames will queue",
                      sender->name, self->nodes[link->to].name, link->rate_mbps, offered);
}

void compile_warnings(compiler *self) {
    const topology *network = self->network;
    bool sends[MAX_NODES] = {0};
    for (size_t i = 0; i < network->link_count; i++) {
        const topology_link *link = &network->links[i];
        const char *from = self->nodes[link->from].name, *to = self->nodes[link->to].name;
        sends[link->from] = true;
        if (!topology_step_of(network, link))
            compiler_warn(self, link->place,
                          "%s -> %s is not used: %s neither needs the message of %s nor decodes "
                          "a word that it helps",
                          from, to, to, from);
        else if (link->digital)
            warn_of_pace(self, link);
        else if (!link->down && stands_alone(network, link)) {
            warn_of_margin(self, link);
            warn_of_weak_start(self, link);
        }
    }
    warn_of_receivers(self);
    warn_of_air(self);
    for (int i = 0; i < network->node_count; i++)
        if (self->nodes[i].role == ROLE_RELAY && !sends[i])
            compiler_warn(self, self->nodes[i].place, "relay '%s' has no 'to', so nobody hears it",
                          self->nodes[i].name);
}
