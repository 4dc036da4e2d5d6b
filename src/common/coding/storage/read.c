// A right checksum proves nothing about who wrote a file, so every field is checked as well.
#include "base/file.h"
#include "base/memory.h"
#include "coding/matrix/formats/matrix_file.h"
#include "coding/outer/crc.h"
#include "coding/standards/nr.h"
#include "coding/storage/code_file.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

typedef struct {
    const uint8_t *next, *end;
    failure *why;
    uint32_t version;
} input;

static bool take(input *in, const char *what, void *to, size_t size) {
    if ((size_t)(in->end - in->next) < size)
        return fail_input(in->why, "it ends before %s", what);
    memcpy(to, in->next, size);
    in->next += size;
    return true;
}

static bool take_number(input *in, const char *what, uint32_t least, uint32_t most,
                        uint32_t *number) {
    if (!take(in, what, number, sizeof *number))
        return false;
    if (*number < least || *number > most)
        return fail_input(in->why, "%s is %u, not from %u to %u", what, *number, least, most);
    return true;
}

static bool take_flag(input *in, const char *what, bool *flag) {
    uint32_t number = 0;
    bool done = take_number(in, what, 0, 1, &number);
    *flag = number;
    return done;
}

static bool take_threshold(input *in, double *threshold_db) {
    if (!take(in, "a threshold", threshold_db, sizeof *threshold_db))
        return false;
    if (fabs(*threshold_db) > 1000)
        return fail_input(in->why, "a threshold is %g dB", *threshold_db);
    return true;
}

static bool repeats_an_edge(const qc_edge *edges, size_t count) {
    qc_edge *sorted = memory_copy(edges, count * sizeof *edges);
    bool repeats = !qc_edges_sort(sorted, count);
    free(sorted);
    return repeats;
}

static bool take_rows(input *in, qc_matrix *matrix, uint32_t edge_count) {
    for (uint32_t row = 0; row < matrix->rows; row++) {
        uint32_t start = matrix->row_start[row], degree;
        if (!take_number(in, "a row's degree", 0, edge_count - start, &degree))
            return false;
        for (qc_edge *edge = matrix->edges + start; edge < matrix->edges + start + degree; edge++)
            if (!take_number(in, "an edge's column", 0, matrix->columns - 1, &edge->column) ||
                !take_number(in, "an edge's shift", 0, matrix->z - 1, &edge->shift))
                return false;
        if (repeats_an_edge(matrix->edges + start, degree))
            return fail_input(in->why, "block row %u has the same edge twice", row);
        matrix->row_start[row + 1] = start + degree;
    }
    if (matrix->row_start[matrix->rows] != edge_count)
        return fail_input(in->why, "the rows hold %u edges, not the stated %u",
                          matrix->row_start[matrix->rows], edge_count);
    return true;
}

// Sets `*matrix` for the caller to destroy, also when it fails.
static bool take_matrix(input *in, qc_matrix **matrix) {
    uint32_t z, rows, columns, edges;
    if (!take_number(in, "the circulant size", 1, MATRIX_MAX_SIDE, &z) ||
        !take_number(in, "the count of block rows", 1, MATRIX_MAX_SIDE / z, &rows) ||
        !take_number(in, "the count of block columns", 1, MATRIX_MAX_SIDE / z, &columns) ||
        !take_number(in, "the count of edges", 0, MATRIX_MAX_ONES / z, &edges))
        return false;
    if ((size_t)(in->end - in->next) / sizeof(uint32_t) < rows + 2 * (size_t)edges)
        return fail_input(in->why, "it is too short for %u rows with %u edges", rows, edges);
    *matrix = qc_matrix_create(z, rows, columns, edges);
    return take_rows(in, *matrix, edges);
}

static bool take_punctured_columns(input *in, code_graph *graph) {
    bool has_any, flag;
    if (!take_flag(in, "the flag for puncturing", &has_any))
        return false;
    for (uint32_t column = 0; has_any && column < graph->matrix->columns; column++) {
        if (!take_flag(in, "a column's puncture flag", &flag))
            return false;
        if (flag)
            code_graph_mark(graph, BIT_PUNCTURED, code_graph_column(graph, column));
    }
    return true;
}

static bool take_ranges(input *in, code_graph *graph, bit_role role) {
    uint32_t count, total = code_graph_bits(graph);
    if (!take_number(in, "a count of ranges", 0, total, &count))
        return false;
    while (count--) {
        bit_range range;
        if (!take_number(in, "a range's first bit", 0, total - 1, &range.first) ||
            !take_number(in, "a range's count of bits", 1, total - range.first, &range.count))
            return false;
        if (code_graph_count(graph, BIT_SENT, range) != range.count)
            return fail_input(in->why, "two ranges of unsent bits overlap");
        code_graph_mark(graph, role, range);
    }
    return true;
}

static bool take_unsent_bits(input *in, code_graph *graph) {
    if (in->version == CODE_FILE_FIRST_VERSION)
        return take_punctured_columns(in, graph);
    return take_ranges(in, graph, BIT_PUNCTURED) && take_ranges(in, graph, BIT_SHORTENED);
}

static bool take_name(input *in, char *name) {
    uint32_t size;
    if (!take_number(in, "the size of its name", 1, NAME_SIZE - 1, &size) ||
        !take(in, "its name", name, size))
        return false;
    for (uint32_t i = 0; i < size; i++)
        if (!isalnum((unsigned char)name[i]) && name[i] != '-' && name[i] != '_')
            return fail_input(in->why, "its name may hold only letters, digits, '-' and '_'");
    return true;
}

static bool take_syndrome_code(input *in, const code_graph *graph, graph_layer *layer) {
    uint32_t present;
    if (!take_number(in, "its flag for a syndrome code", 0, layer->kind == LAYER_LENGTHENED,
                     &present) ||
        (present && !take_matrix(in, &layer->syndrome_code)))
        return false;
    const qc_matrix *second = layer->syndrome_code;
    if (second && (second->z != graph->matrix->z || second->columns != layer->count))
        return fail_input(in->why, "its syndrome code does not fit its bits");
    return true;
}

static bool take_layer(input *in, const code_graph *graph, graph_layer *layer) {
    bool lengthened;
    if (!take_name(in, layer->name) || !take_flag(in, "its kind", &lengthened))
        return false;
    layer->kind = lengthened ? LAYER_LENGTHENED : LAYER_EXPURGATED;
    uint32_t least = lengthened ? 0 : graph->base_rows;
    uint32_t end = lengthened ? graph->matrix->columns : graph->matrix->rows;
    return take_number(in, "its first block", least, end - 1, &layer->first) &&
           take_number(in, "its count of blocks", 1, end - layer->first, &layer->count) &&
           take_threshold(in, &layer->threshold_db) && take_syndrome_code(in, graph, layer);
}

static bool check_layers(const code_graph *graph, failure *why) {
    uint32_t rows = graph->base_rows, upper_columns = 0;
    for (const graph_layer *a = graph->layers; a < graph->layers + graph->layer_count; a++) {
        *(a->kind == LAYER_EXPURGATED ? &rows : &upper_columns) += a->count;
        for (const graph_layer *b = graph->layers; b < a; b++) {
            if (strcasecmp(a->name, b->name) == 0)
                return fail_input(why, "two layers are called %s", a->name);
            if (a->kind == b->kind && a->first < b->first + b->count &&
                b->first < a->first + a->count)
                return fail_input(why, "layers %s and %s overlap", b->name, a->name);
        }
    }
    if (rows != graph->matrix->rows)
        return fail_input(why, "some rows belong neither to the base code nor to a layer");
    if (upper_columns == graph->matrix->columns)
        return fail_input(why, "the layers leave no lower bits");
    return true;
}

static bool take_graph(input *in, code_graph *graph) {
    uint32_t layers;
    if (!take_threshold(in, &graph->threshold_db) || !take_matrix(in, &graph->matrix) ||
        !take_number(in, "the count of base rows", 1, graph->matrix->rows, &graph->base_rows) ||
        !take_unsent_bits(in, graph) ||
        !take_number(in, "the count of layers", 0, MAX_LAYERS, &layers))
        return false;
    while (graph->layer_count < layers)
        if (!take_layer(in, graph, &graph->layers[graph->layer_count++]))
            return fail_within(in->why, "layer %u", graph->layer_count);
    if (in->next != in->end)
        return fail_input(in->why, "%td bytes follow the last layer", in->end - in->next);
    return check_layers(graph, in->why);
}

static code_graph *take_nr_block(input *in) {
    nr_block block = {0};
    uint32_t layer_rows;
    if (!take_number(in, "the base graph", 1, 2, &block.base_graph) ||
        !take_number(in, "the lifting size", 1, UINT16_MAX, &block.lifting) ||
        !take_number(in, "the count of information bits", 1, UINT32_MAX, &block.information_bits) ||
        !take_number(in, "the length", 1, UINT32_MAX, &block.length) ||
        !take_number(in, "the redundancy version", 0, NR_LAST_RV, &block.rv) ||
        !take_number(in, "the count of the layer's rows", 0, UINT8_MAX, &layer_rows) ||
        !nr_complete(&block, layer_rows * block.lifting, in->why))
        return NULL;
    block.layer_rows = layer_rows;
    if (in->next == in->end)
        return nr_graph(&block);
    fail_input(in->why, "%td bytes follow the code", in->end - in->next);
    return NULL;
}

static code_graph *take_code(input *in, payload_check *check) {
    bool is_first = in->version == CODE_FILE_FIRST_VERSION;
    uint32_t number, standard = STANDARD_NONE;
    if (!take_number(in, "the flag for an outer code", 0, is_first ? CHECK_CRC_AND_BCH : CHECK_NONE,
                     &number) ||
        (!is_first && !take_number(in, "the standard", 0, STANDARD_UNCODED, &standard)))
        return NULL;
    *check = (payload_check)number;
    if (standard == STANDARD_NR)
        return take_nr_block(in);
    code_graph *graph = NEW(code_graph);
    graph->standard = (code_standard)standard;
    if (take_graph(in, graph))
        return graph;
    code_graph_destroy(graph);
    return NULL;
}

// Checks the magic number, the version and the checksum, and leaves `in` on what they enclose.
static bool unwrap(const char *origin, input *in) {
    const uint8_t *start = in->next;
    char magic[CODE_FILE_MAGIC_BYTES];
    if (!take(in, "", magic, sizeof magic) || memcmp(magic, CODE_FILE_MAGIC, sizeof magic) != 0)
        return fail_input(in->why,
                          "%s is not a code file from `bilayer code build` (an .alist or .qc file "
                          "goes under `matrix`, and a degree distribution under `ensemble`)",
                          origin);
    if (take(in, "", &in->version, sizeof in->version) &&
        (in->version < CODE_FILE_FIRST_VERSION || in->version > CODE_FILE_VERSION))
        return fail_input(
            in->why,
            "%s is a code file of version %u, and this program reads up to version %d: "
            "update it, or build the code again",
            origin, in->version, CODE_FILE_VERSION);
    uint64_t checksum;
    if (in->end - in->next >= (ptrdiff_t)sizeof checksum) {
        in->end -= sizeof checksum;
        memcpy(&checksum, in->end, sizeof checksum);
        if (checksum == crc64(start, (size_t)(in->end - start)))
            return true;
    }
    return fail_input(in->why,
                      "%s is damaged or cut off (its checksum is wrong): copy or build it again",
                      origin);
}

code_graph *code_file_parse(const char *origin, const uint8_t *bytes, size_t size,
                            payload_check *check, failure *why) {
    input in = {.next = bytes, .end = bytes + size, .why = why};
    if (!unwrap(origin, &in))
        return NULL;
    code_graph *graph = take_code(&in, check);
    if (!graph)
        failure_prefix(why, "%s is not a valid code file", origin);
    return graph;
}

code_graph *code_file_read(const char *path, payload_check *check, failure *why) {
    size_t size;
    char *bytes = file_read(path, CODE_FILE_MAX_BYTES, &size, why);
    if (!bytes)
        return NULL;
    code_graph *graph = code_file_parse(path, (const uint8_t *)bytes, size, check, why);
    free(bytes);
    return graph;
}
