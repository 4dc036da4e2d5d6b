// Settings that make a legal experiment, but may not be what was meant.
#include "network/compile/compile.h"
#include "network/theory/margin.h"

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
                      link->radio.fading || link->radio.trace ? "will often fail" : "will fail");
}

static void warn_of_pace(compiler *self, const topology_link *link) {
    const topology_node *sender = &self->nodes[link->from];
    double offered = self->network->traffic.frames_per_second * sender->message_bits / 1e6;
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
        else if (!link->down)
            warn_of_margin(self, link);
    }
    for (int i = 0; i < network->node_count; i++)
        if (self->nodes[i].role == ROLE_RELAY && !sends[i])
            compiler_warn(self, self->nodes[i].place, "relay '%s' has no 'to', so nobody hears it",
                          self->nodes[i].name);
}
