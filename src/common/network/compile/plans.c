// The one rule: a message is decoded from its own link and every bin of it that can be recovered,
// and recovering a bin is such a decode in turn.
#include "base/memory.h"
#include "network/compile/compile.h"

typedef struct {
    plan_step steps[MAX_NODES]; // `helps` forms a tree, so no sender comes twice
    size_t count;
} plan;

// Adds the steps that recover the link's message, and returns the index of the last.
static int add_steps(const topology *network, const topology_link *link, plan *made) {
    int helpers[MAX_NODES];
    size_t count = 0;
    for (int relay = link->from + 1; !link->digital && relay < link->to; relay++) {
        if (network->nodes[relay].helps != link->from)
            continue;
        const topology_link *help = topology_find_link(network, relay, link->to);
        if (help)
            helpers[count++] = add_steps(network, help, made);
    }
    made->steps[made->count] = (plan_step){
        link->from, link, count ? memory_copy(helpers, count * sizeof *helpers) : NULL, count};
    return (int)made->count++;
}

void compile_plans(compiler *self) {
    for (int i = 1; i < self->network->node_count; i++) {
        topology_node *node = &self->nodes[i];
        int goal = node->role == ROLE_RELAY ? node->helps : 0;
        plan made = {0};
        add_steps(self->network, topology_find_link(self->network, goal, i), &made);
        node->steps = memory_copy(made.steps, made.count * sizeof *made.steps);
        node->step_count = made.count;
    }
}
