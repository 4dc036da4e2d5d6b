#include "design/evolution/view.h"

#include "base/memory.h"

bool view_sees_variable(const node_class *variable, unsigned layer_mask) {
    return !(layer_mask << 1 >> variable->layer & 1);
}

bool view_sees_check(const node_class *check, unsigned layer_mask) {
    return (layer_mask << 1 | 1) >> check->layer & 1;
}

unsigned class_degree(const node_class *node) {
    unsigned degree = 0;
    for (unsigned type = 0; type < MAX_EDGE_TYPES; type++)
        degree += node->degree[type];
    return degree;
}

static void drop_edge_type(node_set *nodes, unsigned type) {
    for (size_t i = 0; i < nodes->count; i++)
        nodes->classes[i].degree[type] = 0;
}

graph_view view_create(const ensemble *source, unsigned layer_mask) {
    graph_view self = {
        .variables = {NEW_ARRAY(node_class, source->variable_count), source->variable_count,
                      source->edge_types},
        .checks = {NEW_ARRAY(node_class, source->check_count), source->check_count,
                   source->edge_types},
        .edge_types = source->edge_types,
    };
    for (size_t i = 0; i < source->variable_count; i++)
        if (view_sees_variable(&source->variables[i], layer_mask))
            self.variables.classes[i] = source->variables[i];
    for (size_t i = 0; i < source->check_count; i++)
        if (view_sees_check(&source->checks[i], layer_mask))
            self.checks.classes[i] = source->checks[i];
    for (unsigned type = 0; type < self.edge_types; type++) {
        if (classes_sockets(self.checks.classes, self.checks.count, type) > 0)
            self.sockets[type] =
                classes_sockets(self.variables.classes, self.variables.count, type);
        if (self.sockets[type] == 0) {
            drop_edge_type(&self.variables, type);
            drop_edge_type(&self.checks, type);
        }
    }
    return self;
}

void view_release(graph_view *self) {
    free(self->variables.classes);
    free(self->checks.classes);
}
