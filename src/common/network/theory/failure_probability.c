#include "network/theory/failure_probability.h"

#include "base/numeric/random.h"

#include <math.h>
#include <string.h>

enum { MAX_HOLDINGS = 81 }; // each of four layers is absent, whole or a syndrome
_Static_assert(MAX_LAYERS <= 4, "MAX_HOLDINGS counts the sets of four layers");

// The sets of bins that a receiver may end up with.
typedef struct {
    struct {
        bin_set bins;
        double chance;
    } cases[MAX_HOLDINGS];
    size_t count;
} holdings;

static void add_case(holdings *self, bin_set bins, double chance) {
    size_t i = 0;
    while (i < self->count && self->cases[i].bins != bins)
        i++;
    if (i == self->count) {
        self->cases[self->count].bins = bins;
        self->cases[self->count++].chance = 0;
    }
    self->cases[i].chance += chance;
}

// The helper's bins come one by one. These are the chances that the first does not, and that each
// later one does not.
static void add_helper(holdings *self, const topology_node *relay, double first_fails,
                       double next_fails) {
    if (first_fails >= 1)
        return;
    holdings before;
    before.count = self->count;
    memcpy(before.cases, self->cases, self->count * sizeof *self->cases);
    bin_set offered = 0;
    double reaches = 1;
    self->count = 0;
    for (size_t bins = 0; bins <= relay->bin_count; bins++) {
        double stops = bins == relay->bin_count ? 1 : bins ? next_fails : first_fails;
        for (size_t i = 0; reaches * stops != 0 && i < before.count; i++)
            add_case(self, bin_set_join(before.cases[i].bins, offered),
                     before.cases[i].chance * reaches * stops);
        reaches *= 1 - stops;
        offered |= bins < relay->bin_count ? 1U << bin_slot(relay->bins[bins]) : 0;
    }
}

typedef struct {
    const failure_model *model;
    const plan_step *plan;
    uint64_t succeeded;
} receiver_case;

// Help on demand needs a request and an answer for each part.
static double part_fails(const receiver_case *self, const plan_step *step) {
    double fails = self->model->link_fails(self->model->context, step->link, 0);
    return self->model->network->nodes[step->sender].on_demand ? fails * (2 - fails) : fails;
}

static bool link_carries(const receiver_case *self, const plan_step *step) {
    return step->link && !step->link->down && self->succeeded >> step->sender & 1;
}

static double decode_fails(const receiver_case *self, const plan_step *step, const holdings *held,
                           bool relayed) {
    const failure_model *model = self->model;
    const topology_link *own = link_carries(self, step) && !step->link->digital ? step->link : NULL;
    if (!own && !relayed)
        return 1;
    if (relayed && !model->combining_fails)
        return NAN;
    double fails = 0;
    for (size_t i = 0; i < held->count; i++) {
        combined_decode decode = {model->network,      self->plan,     step, own,
                                  held->cases[i].bins, self->succeeded};
        fails +=
            held->cases[i].chance * (relayed ? model->combining_fails(model->context, &decode)
                                             : model->link_fails(model->context, own, decode.bins));
    }
    return fails > 1 ? 1 : fails;
}

// The ways to a message use links of their own, so they fail independently. `parts` is how many
// parts of help on demand the receiver must get.
static double step_fails(const receiver_case *self, const plan_step *step, size_t parts) {
    double fails = 1;
    bool relayed = false;
    holdings held;
    held.count = 0;
    add_case(&held, 0, 1);
    for (size_t i = 0; i < step->helper_count; i++) {
        const plan_step *help = &self->plan[step->helpers[i]];
        const topology_node *relay = &self->model->network->nodes[help->sender];
        if (relay->gives == GIVES_SAMPLES)
            relayed |= link_carries(self, help);
        else if (relay->gives == GIVES_BINS)
            add_helper(&held, relay, step_fails(self, help, 1),
                       relay->on_demand && help->link ? part_fails(self, help) : 0);
        else
            fails *= step_fails(self, help, 1);
    }
    if (link_carries(self, step) && step->link->digital)
        fails *= -expm1((double)parts * log1p(-part_fails(self, step)));
    return fails * decode_fails(self, step, &held, relayed);
}

double failure_probability_of_node(const failure_model *self, int node, uint64_t succeeded) {
    const topology_node *receiver = &self->network->nodes[node];
    const plan_step *goal = &receiver->steps[receiver->step_count - 1];
    const topology_node *sender = &self->network->nodes[goal->sender];
    receiver_case state = {self, receiver->steps, succeeded};
    if (receiver->down || receiver->input != NO_NODE)
        return receiver->down || !link_carries(&state, goal);
    return step_fails(&state, goal, sender->on_demand ? sender->part_count : 1);
}

static int relays_from(const topology *network, int node) {
    int count = 0;
    for (; node < network->node_count; node++)
        count += network->nodes[node].role == ROLE_RELAY;
    return count;
}

// Half, while that is enough to follow every outcome; else in proportion to the probability.
static uint64_t branches_for_failure(uint64_t branches, double fails, int relays_left) {
    if (branches >> relays_left)
        return branches / 2;
    return 1 + (uint64_t)(fails * (double)(branches - 2));
}

static double outage_from(const failure_model *self, int node, uint64_t succeeded,
                          uint64_t branches, random_stream *draws) {
    if (node == self->network->node_count)
        return 0;
    double fails = failure_probability_of_node(self, node, succeeded);
    if (isnan(fails))
        return NAN;
    if (self->network->nodes[node].role == ROLE_DEST)
        return fails + (1 - fails) * outage_from(self, node + 1, succeeded, branches, draws);
    uint64_t with_node = succeeded | UINT64_C(1) << node;
    if (branches < 2 || fails <= 0 || fails >= 1) {
        bool failed = random_unit(random_next(draws)) < fails;
        return outage_from(self, node + 1, failed ? succeeded : with_node, branches, draws);
    }
    uint64_t part = branches_for_failure(branches, fails, relays_from(self->network, node));
    double without = outage_from(self, node + 1, succeeded, part, draws);
    return fails * without +
           (1 - fails) * outage_from(self, node + 1, with_node, branches - part, draws);
}

double failure_probability_of_network(const failure_model *self, uint64_t branches, uint64_t key) {
    return outage_from(self, 1, 1, branches, &(random_stream){key, 0});
}
