#include "coding/standards/wifi.h"

#include "base/memory.h"
#include "coding/standards/tables.h"

#include <math.h>

static code_graph *graph_of(const wifi_table *table) {
    qc_matrix *matrix = qc_matrix_create(table->lifting, table->rows, WIFI_COLUMNS,
                                         (size_t)table->rows * WIFI_COLUMNS);
    for (uint32_t row = 0, count = 0; row < table->rows; row++) {
        for (uint32_t column = 0; column < WIFI_COLUMNS; column++)
            if (table->shift[row][column] >= 0)
                matrix->edges[count++] = (qc_edge){column, (uint8_t)table->shift[row][column]};
        matrix->row_start[row + 1] = count;
    }
    code_graph *graph = NEW(code_graph);
    *graph = (code_graph){
        .matrix = matrix, .base_rows = table->rows, .threshold_db = NAN, .standard = STANDARD_WIFI};
    return graph;
}

code_graph *wifi_graph(uint32_t length, double rate, failure *why) {
    bool has_length = false;
    for (const wifi_table *table = WIFI_TABLES; table < WIFI_TABLES + WIFI_TABLE_COUNT; table++) {
        if (table->lifting * WIFI_COLUMNS != length)
            continue;
        has_length = true;
        if (fabs(1 - (double)table->rows / WIFI_COLUMNS - rate) < 0.01)
            return graph_of(table);
    }
    if (has_length)
        fail_input(why, "a Wi-Fi code needs a rate of 1/2, 2/3, 3/4 or 5/6");
    else
        fail_input(why, "a Wi-Fi code needs a length of 648, 1296 or 1944; 'punctured' and "
                        "'shortened' make other lengths from these");
    return NULL;
}
