// Rounds an ensemble to whole numbers of nodes: the rows and columns of a base graph.
#pragma once
#include "coding/ensemble/ensemble.h"

typedef struct {
    node_class *nodes; // sorted by layer; `share` means nothing here
    uint32_t count;
    uint32_t layer_size[MAX_LAYERS + 1]; // entry 0 is the base
} node_list;

// For every edge type, the rows have as many sockets as the columns.
typedef struct {
    node_list columns, rows;
    unsigned edge_types;
    bool crowded; // some column needs most of the rows, or more than there are
} base_nodes;

// `columns` must exceed the number of layers.
base_nodes base_nodes_create(const ensemble *source, uint32_t columns);
void base_nodes_release(base_nodes *self);
uint32_t node_list_sockets(const node_list *list, unsigned edge_type);
