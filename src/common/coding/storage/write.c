#include "base/file.h"
#include "base/memory.h"
#include "coding/outer/crc.h"
#include "coding/storage/code_file.h"

#include <string.h>

typedef struct {
    uint8_t *bytes;
    size_t size, capacity;
} output;

static void put(output *out, const void *bytes, size_t size) {
    out->bytes = memory_grow(out->bytes, out->size + size, &out->capacity, 1);
    memcpy(out->bytes + out->size, bytes, size);
    out->size += size;
}

static void put_number(output *out, uint32_t number) {
    put(out, &number, sizeof number);
}

static void put_matrix(output *out, const qc_matrix *matrix) {
    put_number(out, matrix->z);
    put_number(out, matrix->rows);
    put_number(out, matrix->columns);
    put_number(out, matrix->row_start[matrix->rows]);
    for (uint32_t row = 0; row < matrix->rows; row++) {
        put_number(out, qc_matrix_degree(matrix, row));
        for (uint32_t e = matrix->row_start[row]; e < matrix->row_start[row + 1]; e++) {
            put_number(out, matrix->edges[e].column);
            put_number(out, matrix->edges[e].shift);
        }
    }
}

static void put_layer(output *out, const graph_layer *layer) {
    put_number(out, (uint32_t)strlen(layer->name));
    put(out, layer->name, strlen(layer->name));
    put_number(out, layer->kind == LAYER_LENGTHENED);
    put_number(out, layer->first);
    put_number(out, layer->count);
    put(out, &layer->threshold_db, sizeof layer->threshold_db);
    put_number(out, layer->syndrome_code != NULL);
    if (layer->syndrome_code)
        put_matrix(out, layer->syndrome_code);
}

uint8_t *code_file_format(const code_graph *graph, bool with_outer_code, size_t *size) {
    output out = {0};
    put(&out, CODE_FILE_MAGIC, CODE_FILE_MAGIC_BYTES);
    put_number(&out, CODE_FILE_VERSION);
    put_number(&out, with_outer_code);
    put(&out, &graph->threshold_db, sizeof graph->threshold_db);
    put_matrix(&out, graph->matrix);
    put_number(&out, graph->base_rows);
    put_number(&out, graph->punctured != NULL);
    for (uint32_t column = 0; graph->punctured && column < graph->matrix->columns; column++)
        put_number(&out, graph->punctured[column] != 0);
    put_number(&out, graph->layer_count);
    for (unsigned i = 0; i < graph->layer_count; i++)
        put_layer(&out, &graph->layers[i]);
    uint64_t checksum = crc64(out.bytes, out.size);
    put(&out, &checksum, sizeof checksum);
    *size = out.size;
    return out.bytes;
}

bool code_file_write(const code_graph *graph, bool with_outer_code, const char *path,
                     failure *why) {
    size_t size;
    uint8_t *bytes = code_file_format(graph, with_outer_code, &size);
    bool done = file_write(path, bytes, size, 0644, why);
    free(bytes);
    return done;
}
