// The graph that one receiver decodes: an ensemble with a given set of layers in use.
#pragma once
#include "design/evolution/density.h"

// Classes keep their places in the ensemble. Those that the receiver does not see have neither
// share nor edges, and the edge types that they use are gone from all the others.
typedef struct {
    node_set variables, checks;
    unsigned edge_types;
    double sockets[MAX_EDGE_TYPES]; // per bit of the whole code; 0 for a type out of use
} graph_view;

graph_view view_create(const ensemble *source, unsigned layer_mask);
void view_release(graph_view *self);
bool view_sees_variable(const node_class *variable, unsigned layer_mask);
bool view_sees_check(const node_class *check, unsigned layer_mask);
unsigned class_degree(const node_class *node); // over all edge types
