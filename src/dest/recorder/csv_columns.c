#include "dest/recorder/csv_columns.h"

#include "base/memory.h"
#include "network/scheme.h"

#include <math.h>
#include <stdio.h>

column_name column_of_link(const char *from, const char *to) {
    column_name name;
    snprintf(name.text, sizeof name.text, "link.%s.%s.snr_db", from, to);
    return name;
}

column_name column_of_decode(const char *node, const char *sender, const char *figure) {
    column_name name;
    snprintf(name.text, sizeof name.text, "decode.%s.%s.%s", node, sender, figure);
    return name;
}

column_name column_of_relay_bits(const char *relay) {
    column_name name;
    snprintf(name.text, sizeof name.text, "relay.%s.bits", relay);
    return name;
}

column_name column_of_delivery(const char *destination) {
    column_name name;
    snprintf(name.text, sizeof name.text, "dest.%s.decoded", destination);
    return name;
}

static bool has_snr(const topology_link *link) {
    return !link->digital && !link->radio.erases;
}

static void map_column(column_map *self, column_list *columns, const char *name) {
    self->columns = memory_grow(self->columns, self->count, &self->capacity, sizeof(size_t));
    self->columns[self->count++] = columns_add(columns, name);
}

void column_map_fit(column_map *self, const topology *network, column_list *columns) {
    static const char *const figures[] = {"decoded", "bit_errors", "iterations"};
    if (self->network == network)
        return;
    column_map_clear(self);
    self->network = topology_retain(network);
    const topology_node *nodes = network->nodes;
    for (const topology_link *link = network->links; link < network->links + network->link_count;
         link++)
        if (has_snr(link))
            map_column(self, columns,
                       column_of_link(nodes[link->from].name, nodes[link->to].name).text);
    for (const topology_node *node = nodes + 1; node < nodes + network->node_count; node++) {
        for (const plan_step *step = node->steps; step < node->steps + node->step_count; step++)
            for (size_t i = 0; !step->link->digital && i < COUNT_OF(figures); i++)
                map_column(self, columns,
                           column_of_decode(node->name, nodes[step->sender].name, figures[i]).text);
        map_column(self, columns,
                   node->role == ROLE_RELAY ? column_of_relay_bits(node->name).text
                                            : column_of_delivery(node->name).text);
    }
    if (network->access->overhead_column)
        map_column(self, columns, network->access->overhead_column);
}

void column_map_clear(column_map *self) {
    if (self->network)
        topology_release(self->network);
    free(self->columns);
    *self = (column_map){0};
}

// A message counts once, however many links carry it: on demand, as the most that any node got.
static double relay_bits(const frame_reports *heard, int relay) {
    const topology *network = heard->network;
    if (heard->nodes[relay].reason.cause != CAUSE_NONE)
        return 0;
    if (!network->nodes[relay].on_demand)
        return network->nodes[relay].message_bits;
    double most = 0;
    for (int i = relay + 1; i < network->node_count; i++)
        for (size_t step = 0; heard->nodes[i].reported && step < network->nodes[i].step_count;
             step++)
            if (network->nodes[i].steps[step].sender == relay)
                most = fmax(most, heard->nodes[i].steps[step].asked_bits);
    return most;
}

static const size_t *fill_node(const size_t *column, const frame_reports *heard, int index,
                               double *figures) {
    const topology_node *node = &heard->network->nodes[index];
    const node_outcome *outcome = &heard->nodes[index];
    for (size_t i = 0; i < node->step_count; i++) {
        if (node->steps[i].link->digital)
            continue;
        if (outcome->reported && outcome->steps[i].attempted) {
            const step_outcome *step = &outcome->steps[i];
            figures[column[0]] = step->decoded;
            figures[column[1]] = step->scored ? (double)step->bit_errors : NAN;
            figures[column[2]] = step->iterations;
        }
        column += 3;
    }
    if (node->down)
        figures[*column] = 0; // whether or not its daemon is there yet
    else if (outcome->reported)
        figures[*column] = node->role == ROLE_RELAY ? relay_bits(heard, index)
                                                    : outcome->reason.cause == CAUSE_NONE;
    return column + 1;
}

void csv_columns_fill(const column_map *map, const frame_reports *heard, frame_record *record) {
    const topology *network = heard->network;
    const size_t *column = map->columns;
    for (const topology_link *link = network->links; link < network->links + network->link_count;
         link++)
        if (has_snr(link))
            record->figures[*column++] =
                link->down ? NAN : channel_state_at(&link->radio, link->key, heard->frame).snr_db;
    for (int i = 1; i < network->node_count; i++)
        column = fill_node(column, heard, i, record->figures);
    if (network->access->overhead_column)
        record->figures[*column] = heard->overhead_symbols;
}
