// The standards' tables of circulant shifts.
#pragma once
#include <stddef.h>
#include <stdint.h>

enum { NR_LIFTING_SETS = 8, NR_MOST_ROWS = 46 };

typedef struct {
    uint8_t row, column;
    uint16_t shift[NR_LIFTING_SETS]; // modulo the lifting size
} nr_entry;

// Row r has its own parity column, number information_columns + r.
typedef struct {
    uint32_t information_columns, rows;
    uint8_t rv_start[4];     // in blocks of the circular buffer: Table 5.4.2.1-2
    const nr_entry *entries; // by row, then by column
    size_t entry_count;
} nr_base_graph;

extern const nr_base_graph NR_BASE_GRAPHS[2];

enum { WIFI_COLUMNS = 24, WIFI_MOST_ROWS = 12, WIFI_TABLE_COUNT = 12 };

typedef struct {
    uint32_t lifting, rows;
    int8_t shift[WIFI_MOST_ROWS][WIFI_COLUMNS]; // -1 for a zero block
} wifi_table;

extern const wifi_table WIFI_TABLES[WIFI_TABLE_COUNT];
