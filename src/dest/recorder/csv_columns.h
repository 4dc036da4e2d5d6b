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
column_name column_of_delivery(const char *destination);
column_name column_of_closing(void);

// Where one topology's figures go in a list of columns. A zeroed map is empty.
typedef struct {
    const topology *network;
    size_t *columns; // in the order in which figures.c walks the topology
    size_t count, capacity;
} figure_map;

// Adds the topology's columns to the list, which stays untouched when it has them all.
void figure_map_fit(figure_map *self, const topology *network, column_list *columns);
void figure_map_clear(figure_map *self);
// The map must fit the dossier's topology, and the record the list.
void figures_fill(const figure_map *map, const dossier *heard, frame_record *record);
