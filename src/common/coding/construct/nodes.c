#include "coding/construct/nodes.h"

#include "base/memory.h"

#include <math.h>

static double layer_share(const node_class *classes, size_t count, unsigned layer) {
    double share = 0;
    for (size_t i = 0; i < count; i++)
        share += classes[i].layer == layer ? classes[i].share : 0;
    return share;
}

// At least one node where there should be any, and at most `most`.
static uint32_t round_count(double exact, uint32_t most) {
    return exact > 0 ? (uint32_t)fmax(1, fmin(round(exact), most)) : 0;
}

static void size_layers(base_nodes *self, const ensemble *source, uint32_t columns) {
    uint32_t *rows = self->rows.layer_size, *sizes = self->columns.layer_size;
    double shares[MAX_LAYERS + 1] = {0}, upper_share = 0;
    unsigned upper_layers = 0;
    for (unsigned layer = 0; layer <= source->layer_count; layer++) {
        double checks = layer_share(source->checks, source->check_count, layer);
        double with_spares = floor((checks + (layer ? 0 : source->spare_checks)) * columns);
        rows[layer] = round_count(fmax(checks * columns, with_spares), columns - 1);
        shares[layer] = layer_share(source->variables, source->variable_count, layer);
        upper_share += layer ? shares[layer] : 0;
        upper_layers += layer && shares[layer] > 0;
    }
    // The lower part of a lengthened code follows the rounded rows, so that it keeps its rate.
    double lower = rows[0] * shares[0] / layer_share(source->checks, source->check_count, 0);
    sizes[0] = upper_layers ? round_count(lower, columns - upper_layers) : columns;
    uint32_t left = columns - sizes[0];
    for (unsigned layer = 1; upper_layers; layer++) {
        if (shares[layer] <= 0)
            continue;
        upper_layers--;
        sizes[layer] = round_count(left * shares[layer] / upper_share, left - upper_layers);
        left -= sizes[layer];
        upper_share -= shares[layer];
    }
}

static int compare_classes(const void *a, const void *b) {
    const node_class *left = a, *right = b;
    if (left->layer != right->layer)
        return left->layer < right->layer ? -1 : 1;
    for (unsigned type = 0; type < MAX_EDGE_TYPES; type++)
        if (left->degree[type] != right->degree[type])
            return left->degree[type] - right->degree[type];
    return (left->share > right->share) - (left->share < right->share);
}

// Rounds running totals in the order of degree: what one class loses goes to a similar one.
static void fill_list(node_list *list, const node_class *classes, size_t count) {
    node_class *sorted = memory_copy(classes, count * sizeof *classes);
    qsort(sorted, count, sizeof *sorted, compare_classes);
    for (unsigned layer = 0; layer <= MAX_LAYERS; layer++) {
        double total = layer_share(sorted, count, layer), so_far = 0;
        uint32_t first = list->count, size = list->layer_size[layer];
        list->nodes = memory_resize(list->nodes, first + size + 1, sizeof *list->nodes);
        for (size_t i = 0; size && i < count; i++) {
            if (sorted[i].layer != layer)
                continue;
            so_far += sorted[i].share;
            while (list->count < first + (uint32_t)round(so_far / total * size))
                list->nodes[list->count++] = sorted[i];
        }
    }
    free(sorted);
}

uint32_t node_list_sockets(const node_list *list, unsigned edge_type) {
    uint32_t sockets = 0;
    for (uint32_t i = 0; i < list->count; i++)
        sockets += list->nodes[i].degree[edge_type];
    return sockets;
}

// No column may meet a row twice, so none can have more edges than there are rows to take them.
static void limit_columns(base_nodes *self, unsigned type) {
    uint32_t takers = 0;
    for (uint32_t row = 0; row < self->rows.count; row++)
        takers += self->rows.nodes[row].degree[type] > 0;
    for (uint32_t column = 0; column < self->columns.count; column++) {
        uint16_t *degree = &self->columns.nodes[column].degree[type];
        self->crowded |= 5U * *degree > 4 * takers;
        *degree = *degree < takers ? *degree : takers;
    }
}

// Rounding leaves the two sides with unequal sockets: the rows give way, in proportion.
static void balance_rows(base_nodes *self, unsigned type) {
    uint64_t wanted = node_list_sockets(&self->columns, type);
    uint64_t present = node_list_sockets(&self->rows, type), seen = 0, given = 0;
    for (uint32_t row = 0; present && row < self->rows.count; row++) {
        uint16_t *degree = &self->rows.nodes[row].degree[type];
        seen += *degree;
        *degree = (seen * wanted + present / 2) / present - given;
        given += *degree;
    }
}

base_nodes base_nodes_create(const ensemble *source, uint32_t columns) {
    base_nodes self = {.edge_types = source->edge_types};
    size_layers(&self, source, columns);
    fill_list(&self.columns, source->variables, source->variable_count);
    fill_list(&self.rows, source->checks, source->check_count);
    for (unsigned type = 0; type < self.edge_types; type++) {
        limit_columns(&self, type);
        balance_rows(&self, type);
    }
    return self;
}

void base_nodes_release(base_nodes *self) {
    free(self->columns.nodes);
    free(self->rows.nodes);
}
