#include "coding/standards/nr.h"

#include "base/memory.h"
#include "coding/standards/tables.h"

#include <math.h>

enum { CORE_ROWS = 4, PUNCTURED_COLUMNS = 2, MOST_LIFTING = 384, MOST_BITS_OF_GRAPH_2 = 3840 };

static const nr_base_graph *table_of(const nr_block *block) {
    return &NR_BASE_GRAPHS[block->base_graph - 1];
}

static uint32_t least(uint32_t a, uint32_t b) {
    return a < b ? a : b;
}

static uint32_t blocks_for(uint32_t bits, uint32_t z) {
    return bits / z + (bits % z > 0);
}

// Table 5.3.2-1: a lifting size is an odd number up to 15 times a power of two. -1 for others.
static int lifting_set(uint32_t z) {
    if (z < 2 || z > MOST_LIFTING)
        return -1;
    uint32_t odd = z >> __builtin_ctz(z);
    return odd <= 15 ? (int)odd / 2 : -1;
}

// The information bits in the circular buffer.
static uint32_t systematic_bits(const nr_block *block) {
    return block->information_bits - PUNCTURED_COLUMNS * block->lifting;
}

uint32_t nr_buffer_bits(const nr_block *block) {
    return systematic_bits(block) + table_of(block)->rows * block->lifting;
}

uint32_t nr_rv_start(const nr_block *block, uint32_t rv) {
    const nr_base_graph *table = table_of(block);
    uint32_t start = table->rv_start[rv] * block->lifting;
    uint32_t parity = (table->information_columns - PUNCTURED_COLUMNS) * block->lifting;
    return start < parity ? least(start, systematic_bits(block))
                          : systematic_bits(block) + start - parity;
}

// The block columns of the extended word.
typedef struct {
    uint32_t information_columns, sent_rows;
    uint32_t parity_column[NR_MOST_ROWS]; // of each of the standard's rows
} column_map;

static bool is_sent(const nr_block *block, uint32_t row) {
    uint32_t size = nr_buffer_bits(block), start = nr_rv_start(block, block->rv);
    uint32_t first = systematic_bits(block) + row * block->lifting;
    return row < CORE_ROWS || start - first < block->lifting ||
           (first + size - start) % size < block->length;
}

static column_map map_columns(const nr_block *block) {
    column_map map = {.information_columns = blocks_for(block->information_bits, block->lifting)};
    uint32_t rows = table_of(block)->rows;
    for (uint32_t row = 0; row < rows; row++)
        if (is_sent(block, row))
            map.parity_column[row] = map.information_columns + map.sent_rows++;
    for (uint32_t row = 0, next = map.information_columns + map.sent_rows; row < rows; row++)
        if (!is_sent(block, row))
            map.parity_column[row] = next++;
    return map;
}

bit_range *nr_select(const nr_block *block, uint32_t start, uint32_t bits, size_t *count) {
    column_map map = map_columns(block);
    uint32_t z = block->lifting, systematic = systematic_bits(block), size = nr_buffer_bits(block);
    bit_range *ranges = NULL;
    size_t capacity = 0, used = 0;
    for (uint32_t at = start; bits;) {
        bit_range next = {PUNCTURED_COLUMNS * z + at, systematic - at};
        if (at >= systematic) {
            uint32_t row = (at - systematic) / z, skipped = (at - systematic) % z;
            next = (bit_range){map.parity_column[row] * z + skipped, z - skipped};
        }
        next.count = least(next.count, bits);
        ranges = memory_grow(ranges, used, &capacity, sizeof next);
        if (used && ranges[used - 1].first + ranges[used - 1].count == next.first)
            ranges[used - 1].count += next.count;
        else
            ranges[used++] = next;
        at = (at + next.count) % size;
        bits -= next.count;
    }
    *count = used;
    return ranges;
}

// `count` rows from `first` on, counted in the order of their parity columns.
static qc_matrix *lift_rows(const nr_block *block, const column_map *map, uint32_t first,
                            uint32_t count) {
    const nr_base_graph *table = table_of(block);
    uint32_t z = block->lifting, columns = map->information_columns + map->sent_rows, edges = 0;
    int set = lifting_set(z);
    qc_matrix *matrix = qc_matrix_create(z, count, columns, table->entry_count);
    for (uint32_t row = 0; row < count; row++) {
        for (const nr_entry *at = table->entries; at < table->entries + table->entry_count; at++) {
            if (map->parity_column[at->row] != map->information_columns + first + row)
                continue;
            bool is_parity = at->column >= table->information_columns;
            uint32_t column = at->column;
            if (is_parity)
                column = map->parity_column[column - table->information_columns];
            if (column < (is_parity ? columns : map->information_columns))
                matrix->edges[edges++] = (qc_edge){column, at->shift[set] % z};
        }
        matrix->row_start[row + 1] = edges;
    }
    return matrix;
}

qc_matrix *nr_later_rows(const nr_block *block) {
    column_map map = map_columns(block);
    return lift_rows(block, &map, map.sent_rows, table_of(block)->rows - map.sent_rows);
}

code_graph *nr_graph(const nr_block *block) {
    column_map map = map_columns(block);
    code_graph *graph = NEW(code_graph);
    *graph = (code_graph){
        .matrix = lift_rows(block, &map, 0, map.sent_rows + block->layer_rows),
        .base_rows = map.sent_rows,
        .layers = {{"upper", LAYER_EXPURGATED, map.sent_rows, block->layer_rows, NULL, NAN}},
        .layer_count = block->layer_rows > 0,
        .threshold_db = NAN,
        .standard = STANDARD_NR,
        .nr = *block};
    uint32_t k = block->information_bits;
    code_graph_mark(graph, BIT_PUNCTURED, (bit_range){0, code_graph_bits(graph)});
    code_graph_mark(graph, BIT_SHORTENED,
                    (bit_range){k, map.information_columns * block->lifting - k});
    size_t count;
    bit_range *sent = nr_select(block, nr_rv_start(block, block->rv), block->length, &count);
    for (size_t i = 0; i < count; i++)
        code_graph_mark(graph, BIT_SENT, sent[i]);
    free(sent);
    return graph;
}

// Section 7.2.2. Where that would cut a block for graph 2 into several, graph 1 takes it whole.
static uint32_t choose_base_graph(uint64_t k, uint64_t length) {
    bool is_small = k <= 292 || (k <= 3824 && 100 * k <= 67 * length) || 4 * k <= length;
    return is_small && k <= MOST_BITS_OF_GRAPH_2 ? 2 : 1;
}

// Section 5.2.2. Short blocks of graph 2 use only some of its information columns.
static uint32_t choose_lifting(const nr_block *block) {
    uint32_t k = block->information_bits, columns = table_of(block)->information_columns;
    if (block->base_graph == 2 && k <= 640)
        columns = k > 560 ? 9 : k > 192 ? 8 : 6;
    uint32_t z = blocks_for(k, columns);
    while (lifting_set(z) < 0)
        z++;
    return z;
}

static bool check_sizes(const nr_block *block, failure *why) {
    uint32_t k = block->information_bits;
    if (k < NR_LEAST_INFORMATION_BITS || k > NR_MOST_INFORMATION_BITS)
        return fail_input(why, "an NR code block needs information_bits from %d to %d, not %u",
                          NR_LEAST_INFORMATION_BITS, NR_MOST_INFORMATION_BITS, k);
    if (block->length < k || block->length > NR_MOST_BITS)
        return fail_input(why, "an NR code of %u information bits needs a length from %u to %d", k,
                          k, NR_MOST_BITS);
    if (block->base_graph > 2 || block->rv > NR_LAST_RV)
        return fail_input(why, "NR has the base graphs 1 and 2, and rv 0 to %d", NR_LAST_RV);
    if (block->base_graph == 2 && k > MOST_BITS_OF_GRAPH_2)
        return fail_input(why, "base graph 2 holds at most %d information bits; use base graph 1",
                          MOST_BITS_OF_GRAPH_2);
    return true;
}

static bool check_lifting(const nr_block *block, failure *why) {
    uint32_t z = block->lifting, k = block->information_bits;
    uint32_t most = table_of(block)->information_columns * z;
    if (lifting_set(z) < 0 || k > most || k <= PUNCTURED_COLUMNS * z)
        return fail_input(why,
                          "%u is not a lifting size of NR that fits %u information bits on base "
                          "graph %u; leave it out, and the standard picks %u",
                          z, k, block->base_graph, choose_lifting(block));
    return true;
}

bool nr_complete(nr_block *block, uint32_t layer_bits, failure *why) {
    if (!check_sizes(block, why))
        return false;
    if (!block->base_graph)
        block->base_graph = choose_base_graph(block->information_bits, block->length);
    if (!block->lifting)
        block->lifting = choose_lifting(block);
    if (!check_lifting(block, why))
        return false;
    uint32_t z = block->lifting, unsent = table_of(block)->rows - map_columns(block).sent_rows;
    block->layer_rows = layer_bits ? blocks_for(layer_bits, z)
                                   : least(blocks_for(block->information_bits / 2, z), unsent);
    if (block->layer_rows > unsent)
        return fail_input(why,
                          "at this length, base graph %u has only %u unsent parity bits; ask for "
                          "less extra parity, or shorten the length",
                          block->base_graph, unsent * z);
    return true;
}
