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

static void put_punctured_columns(output *out, const code_graph *graph) {
    bool has_any = code_graph_next_range(graph, BIT_PUNCTURED, &(bit_range){0});
    put_number(out, has_any);
    for (uint32_t column = 0; has_any && column < graph->matrix->columns; column++)
        put_number(out, code_graph_punctures(graph, column));
}

static void put_ranges(output *out, const code_graph *graph, bit_role role) {
    size_t count;
    bit_range *ranges = code_graph_ranges(graph, role, &count);
    put_number(out, (uint32_t)count);
    for (size_t i = 0; i < count; i++) {
        put_number(out, ranges[i].first);
        put_number(out, ranges[i].count);
    }
    free(ranges);
}

static void put_graph(output *out, const code_graph *graph, uint32_t version) {
    put(out, &graph->threshold_db, sizeof graph->threshold_db);
    put_matrix(out, graph->matrix);
    put_number(out, graph->base_rows);
    if (version == CODE_FILE_FIRST_VERSION) {
        put_punctured_columns(out, graph);
    } else {
        put_ranges(out, graph, BIT_PUNCTURED);
        put_ranges(out, graph, BIT_SHORTENED);
    }
    put_number(out, graph->layer_count);
    for (unsigned i = 0; i < graph->layer_count; i++)
        put_layer(out, &graph->layers[i]);
}

static void put_nr_block(output *out, const nr_block *block) {
    const uint32_t numbers[] = {block->base_graph, block->lifting, block->information_bits,
                                block->length,     block->rv,      block->layer_rows};
    put(out, numbers, sizeof numbers);
}

static uint32_t least_version(const code_graph *graph, payload_check check) {
    bool is_plain = check != CHECK_NONE && graph->standard == STANDARD_NONE &&
                    code_graph_has_whole_columns(graph, BIT_PUNCTURED) &&
                    !code_graph_next_range(graph, BIT_SHORTENED, &(bit_range){0});
    return is_plain ? CODE_FILE_FIRST_VERSION : CODE_FILE_VERSION;
}

uint8_t *code_file_format(const code_graph *graph, payload_check check, size_t *size) {
    output out = {0};
    uint32_t version = least_version(graph, check);
    put(&out, CODE_FILE_MAGIC, CODE_FILE_MAGIC_BYTES);
    put_number(&out, version);
    put_number(&out, check);
    if (version != CODE_FILE_FIRST_VERSION)
        put_number(&out, graph->standard);
    if (graph->standard == STANDARD_NR)
        put_nr_block(&out, &graph->nr);
    else
        put_graph(&out, graph, version);
    uint64_t checksum = crc64(out.bytes, out.size);
    put(&out, &checksum, sizeof checksum);
    *size = out.size;
    return out.bytes;
}

bool code_file_write(const code_graph *graph, payload_check check, const char *path, failure *why) {
    size_t size;
    uint8_t *bytes = code_file_format(graph, check, &size);
    bool done = file_write(path, bytes, size, 0666, why);
    free(bytes);
    return done;
}
