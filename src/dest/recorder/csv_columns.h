// The per-link and per-node columns of frames.csv: their names, and a frame's values for them.
#pragma once
#include "dest/recorder/frame_reports.h"
#include "measure/columns.h"

enum { COLUMN_NAME_SIZE = 2 * NAME_SIZE + 32 };

typedef struct {
    char text[COLUMN_NAME_SIZE];
} column_name;

column_name column_of_link(const char *from, const char *to);
// `figure` is "decoded", "bit_errors" or "iterations".
column_name column_of_decode(const char *node, const char *sender, const char *figure);
column_name column_of_relay_bits(const char *relay);
column_name column_of_requests(const char *relay); // of one that helps on demand
// `figure` is "symbols" or "delivered_bits".
column_name column_of_air(const char *figure);
column_name column_of_delivery(const char *destination);

// Where one topology's figures go in a list of columns. A zeroed map is empty.
typedef struct {
    const topology *network;
    size_t *columns; // in the order in which figures.c walks the topology
    size_t count, capacity;
} column_map;

// Adds the topology's columns to the list, which stays untouched when it has them all.
void column_map_fit(column_map *self, const topology *network, column_list *columns);
void column_map_clear(column_map *self);
// The map must fit the topology of the reports, and the record the list.
void csv_columns_fill(const column_map *map, const frame_reports *heard, frame_record *record);
