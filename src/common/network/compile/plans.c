// Each receiver's plan: a message is recovered from its own link and from every relay that helps
// its sender, and recovering a relay's message is such a step in turn.
#include "base/memory.h"
#include "network/compile/compile.h"

typedef struct {
    const topology *network;
    int receiver;
    plan_step steps[MAX_NODES]; // `helps` forms a tree, so no sender comes twice
    size_t count;
    uint64_t sources;
} plan;

// Whether the receiver can get anything out of this sender: by a link, or through a relay that
// gives more than bins. Bins alone are of no use.
static bool can_hear(const plan *self, int sender) {
    const topology_node *nodes = self->network->nodes;
    if (topology_find_link(self->network, sender, self->receiver))
        return true;
    for (int relay = sender + 1; relay < self->receiver; relay++)
        if (nodes[relay].helps == sender && nodes[relay].gives != GIVES_BINS &&
            can_hear(self, relay))
            return true;
    return false;
}

static int add_step(plan *self, plan_step step, bool is_source) {
    if (step.link && is_source)
        self->sources |= UINT64_C(1) << step.sender;
    self->steps[self->count] = step;
    return (int)self->count++;
}

// Adds the steps that recover the sender's message, and returns the index of the last.
// `is_source` says that this message alone gives the receiver's goal.
static int add_steps(plan *self, int sender, bool is_source) {
    const topology_node *nodes = self->network->nodes;
    plan_step step = {.sender = sender,
                      .link = topology_find_link(self->network, sender, self->receiver)};
    step.decodes = step.link && !step.link->digital && nodes[sender].gives != GIVES_SAMPLES;
    int helpers[MAX_NODES];
    for (int relay = sender + 1; relay < self->receiver; relay++)
        step.decodes |= nodes[relay].helps == sender && nodes[relay].gives == GIVES_SAMPLES &&
                        can_hear(self, relay);
    for (int relay = sender + 1; relay < self->receiver; relay++) {
        bool bins = nodes[relay].gives == GIVES_BINS;
        if (nodes[relay].helps != sender || (bins && !step.decodes) || !can_hear(self, relay))
            continue;
        helpers[step.helper_count++] = add_steps(self, relay, is_source && !bins);
        step.has_other_source |= !bins;
    }
    if (step.helper_count)
        step.helpers = memory_copy(helpers, step.helper_count * sizeof *helpers);
    return add_step(self, step, is_source);
}

bool compile_plans(compiler *self) {
    for (int i = 1; i < self->network->node_count; i++) {
        topology_node *node = &self->nodes[i];
        int goal = node->role == ROLE_RELAY ? node->helps : 0;
        plan made = {.network = self->network, .receiver = i};
        if (node->input != NO_NODE)
            add_step(&made,
                     (plan_step){.sender = node->input,
                                 .link = topology_find_link(self->network, node->input, i)},
                     true);
        else if (can_hear(&made, goal))
            add_steps(&made, goal, true);
        else
            return refuse_unheard_goal(node->place, self->nodes[goal].name, self->why);
        node->steps = memory_copy(made.steps, made.count * sizeof *made.steps);
        node->step_count = made.count;
        node->sources = made.sources;
    }
    return true;
}
