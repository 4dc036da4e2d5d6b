#include "dest/recorder/csv_columns.h"

#include "base/memory.h"
#include "network/air.h"
#include "network/scheme.h"
#include "network/tilting.h"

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

column_name column_of_requests(const char *relay) {
    column_name name;
    snprintf(name.text, sizeof name.text, "relay.%s.requests", relay);
    return name;
}

column_name column_of_air(const char *figure) {
    column_name name;
    snprintf(name.text, sizeof name.text, "air.%s", figure);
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
            for (size_t i = 0; step->decodes && i < COUNT_OF(figures); i++)
                map_column(self, columns,
                           column_of_decode(node->name, nodes[step->sender].name, figures[i]).text);
        map_column(self, columns,
                   node->role == ROLE_RELAY ? column_of_relay_bits(node->name).text
                                            : column_of_delivery(node->name).text);
    }
    if (network->access->overhead_column)
        map_column(self, columns, network->access->overhead_column);
    for (int i = 0; i < network->node_count; i++)
        if (nodes[i].on_demand)
            map_column(self, columns, column_of_requests(nodes[i].name).text);
    if (tilting_is_on(network))
        map_column(self, columns, WEIGHT_COLUMN);
    if (network->air.symbol_rate > 0) {
        map_column(self, columns, column_of_air("symbols").text);
        map_column(self, columns, column_of_air("delivered_bits").text);
    }
}

void column_map_clear(column_map *self) {
    if (self->network)
        topology_release(self->network);
    free(self->columns);
    *self = (column_map){0};
}

static bool has_sent(const frame_reports *heard, int relay) {
    return heard->nodes[relay].reported && heard->nodes[relay].reason.cause == CAUSE_NONE;
}

// Help on demand counts as the most that any one node asked for.
static step_outcome most_asked(const frame_reports *heard, int relay) {
    const topology *network = heard->network;
    step_outcome most = {0};
    for (int i = relay + 1; i < network->node_count; i++)
        for (size_t step = 0; heard->nodes[i].reported && step < network->nodes[i].step_count;
             step++) {
            const step_outcome *asked = &heard->nodes[i].steps[step];
            if (network->nodes[i].steps[step].sender != relay)
                continue;
            most.asked_bits =
                asked->asked_bits > most.asked_bits ? asked->asked_bits : most.asked_bits;
            most.requests = asked->requests > most.requests ? asked->requests : most.requests;
        }
    return most;
}

// A message counts once, however many links carry it.
static double relay_bits(const frame_reports *heard, int relay) {
    const topology_node *node = &heard->network->nodes[relay];
    if (!has_sent(heard, relay))
        return 0;
    return node->on_demand ? most_asked(heard, relay).asked_bits : node->forwarded_bits;
}

static void fill_air(const size_t *column, const frame_reports *heard, frame_record *record) {
    const topology *network = heard->network;
    uint64_t symbols = 0;
    for (int i = 0; i < network->node_count; i++)
        symbols += i == 0 || has_sent(heard, i) ? air_symbols(network, i) : 0;
    bool delivered = record->reason.cause == CAUSE_NONE && !record->wrong;
    record->figures[column[0]] = (double)symbols;
    record->figures[column[1]] = delivered ? network->nodes[0].message_bits : 0;
}

static const size_t *fill_node(const size_t *column, const frame_reports *heard, int index,
                               double *figures) {
    const topology_node *node = &heard->network->nodes[index];
    const node_outcome *outcome = &heard->nodes[index];
    for (size_t i = 0; i < node->step_count; i++) {
        if (!node->steps[i].decodes)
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
        record->figures[*column++] = heard->overhead_symbols;
    for (int i = 0; i < network->node_count; i++)
        if (network->nodes[i].on_demand)
            record->figures[*column++] = most_asked(heard, i).requests;
    if (tilting_is_on(network))
        record->figures[*column++] = tilting_weight(network, heard->frame);
    if (network->air.symbol_rate > 0)
        fill_air(column, heard, record);
}
