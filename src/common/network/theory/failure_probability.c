#include "network/theory/failure_probability.h"

#include "base/random.h"

#include <math.h>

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

static void add_helper(holdings *self, bin_set offered, double fails) {
    // Mass moves only to sets that hold the offer, and those are left alone.
    for (size_t i = self->count; fails < 1 && i-- > 0;) {
        bin_set joined = bin_set_join(self->cases[i].bins, offered);
        if (joined == self->cases[i].bins)
            continue;
        add_case(self, joined, self->cases[i].chance * (1 - fails));
        self->cases[i].chance *= fails;
    }
}

// The helpers of a step use links of their own, so they are independent.
static double step_fails(const failure_model *self, const plan_step *plan, size_t index,
                         uint64_t succeeded) {
    const plan_step *step = &plan[index];
    if (!(succeeded >> step->sender & 1) || step->link->down)
        return 1;
    holdings held;
    held.count = 0;
    add_case(&held, 0, 1);
    for (size_t i = 0; i < step->helper_count; i++)
        add_helper(&held, bin_set_of_relay(&self->network->nodes[plan[step->helpers[i]].sender]),
                   step_fails(self, plan, (size_t)step->helpers[i], succeeded));
    double fails = 0;
    for (size_t i = 0; i < held.count; i++)
        if (held.cases[i].chance > 0)
            fails += held.cases[i].chance *
                     self->link_fails(self->context, step->link, held.cases[i].bins);
    return fmin(fails, 1);
}

double failure_probability_of_node(const failure_model *self, int node, uint64_t succeeded) {
    const topology_node *receiver = &self->network->nodes[node];
    return receiver->down ? 1
                          : step_fails(self, receiver->steps, receiver->step_count - 1, succeeded);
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
