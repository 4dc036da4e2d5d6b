// Comment lines that carry what .alist and .qc cannot, and that other tools skip. Rows and
// columns count from 1, as the file's own do: bits and checks in an alist, blocks in a .qc file.
#include "base/memory.h"
#include "base/text.h"
#include "coding/matrix/formats/formats.h"

#include <math.h>
#include <string.h>

enum { MARKS_VERSION = 1 };

typedef struct {
    matrix_scanner scanner;
    code_graph *graph;
    uint32_t unit; // the file's rows to a block row
    size_t layer_lines[MAX_LAYERS];
    size_t row_capacity, edge_capacity; // of the last layer's syndrome code
} mark_reader;

// Moves behind the prefix of the next mark.
static bool seek_mark(matrix_scanner *scanner) {
    const char *prefix = strchr(MATRIX_MARK, 'b');
    for (; *scanner->at; scanner->line++) {
        if (!scanner_has_word(scanner) && *scanner->at == '#') {
            scanner->at++;
            if (scanner_has_word(scanner) && !strncmp(scanner->at, prefix, strlen(prefix))) {
                scanner->at += strlen(prefix);
                return true;
            }
        }
        scanner->at += strcspn(scanner->at, "\n");
        scanner->at += *scanner->at == '\n';
    }
    return false;
}

matrix_order marks_order(matrix_scanner text) {
    matrix_order order = ORDER_UNSTATED;
    while (seek_mark(&text)) {
        char word[SCANNER_WORD_SIZE];
        scanner_word(&text, word);
        if (strcmp(word, "columns-first") == 0)
            order = ORDER_COLUMNS_FIRST;
        if (strcmp(word, "rows-first") == 0)
            order = ORDER_ROWS_FIRST;
    }
    return order;
}

static bool read_version(mark_reader *self) {
    uint32_t version;
    return scanner_number(&self->scanner, "the version", 1, UINT32_MAX, &version) &&
           (version == MARKS_VERSION ||
            scanner_fail(&self->scanner,
                         "these marks have version %u, and this bilayer reads "
                         "version %d; update it",
                         version, MARKS_VERSION));
}

static bool read_lifting(mark_reader *self) {
    code_graph *graph = self->graph;
    uint32_t z;
    if (!scanner_number(&self->scanner, "the lifting size", 1, MATRIX_MAX_SIDE, &z))
        return false;
    if (graph->matrix->z != 1 || graph->layer_count || graph->roles)
        return scanner_fail(&self->scanner, "an alist may state one lifting, before its layers "
                                            "and puncturing; move or remove this line");
    qc_matrix *folded = qc_matrix_fold(graph->matrix, z);
    if (!folded)
        return scanner_fail(&self->scanner,
                            "the matrix is not made of circulants of size %u; remove this line", z);
    qc_matrix_destroy(graph->matrix);
    graph->matrix = folded;
    self->unit = z;
    return true;
}

// Reads "FIRST LAST" as a range of the `total` blocks.
static bool read_range(mark_reader *self, uint32_t total, uint32_t *first, uint32_t *count) {
    uint32_t unit = self->unit, from, to;
    if (!scanner_number(&self->scanner, "the range's start", 1, total * unit, &from) ||
        !scanner_number(&self->scanner, "the range's end", from, total * unit, &to))
        return false;
    *first = (from - 1) / unit;
    *count = to / unit - *first;
    return ((from - 1) % unit == 0 && to % unit == 0) ||
           scanner_fail(&self->scanner, "%u to %u splits a circulant; give whole blocks of %u",
                        from, to, unit);
}

// Reads "FIRST LAST" as a range of the file's columns, or "bits FIRST LAST".
static bool read_unsent(mark_reader *self, bit_role role) {
    code_graph *graph = self->graph;
    uint32_t size = graph->matrix->z / self->unit, from, to;
    if (scanner_has_word(&self->scanner) && strncmp(self->scanner.at, "bits", 4) == 0) {
        self->scanner.at += 4;
        size = 1;
    }
    uint32_t total = code_graph_bits(graph) / size;
    if (!scanner_number(&self->scanner, "the range's start", 1, total, &from) ||
        !scanner_number(&self->scanner, "the range's end", from, total, &to))
        return false;
    bit_range bits = {(from - 1) * size, (to - from + 1) * size};
    if (code_graph_count(graph, BIT_SENT, bits) != bits.count)
        return scanner_fail(&self->scanner, "some of these columns are punctured or shortened "
                                            "already; list each once");
    code_graph_mark(graph, role, bits);
    return true;
}

static bool read_punctured(mark_reader *self) {
    return read_unsent(self, BIT_PUNCTURED);
}

static bool read_shortened(mark_reader *self) {
    return read_unsent(self, BIT_SHORTENED);
}

static bool read_layer_name(mark_reader *self, char name[NAME_SIZE]) {
    char word[SCANNER_WORD_SIZE];
    scanner_word(&self->scanner, word);
    size_t length =
        strspn(word, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_-");
    if (!length || word[length] || length >= NAME_SIZE)
        return scanner_fail(&self->scanner,
                            "'%.40s' is not a layer name; use up to %d letters, "
                            "digits, '_' and '-'",
                            word, NAME_SIZE - 1);
    for (unsigned i = 0; i < self->graph->layer_count; i++)
        if (strcasecmp(self->graph->layers[i].name, word) == 0)
            return scanner_fail(&self->scanner, "two layers are named %s; rename one", word);
    memcpy(name, word, length + 1);
    return true;
}

static bool read_layer(mark_reader *self) {
    code_graph *graph = self->graph;
    if (graph->layer_count == MAX_LAYERS)
        return scanner_fail(&self->scanner, "a code has at most %d layers; merge two", MAX_LAYERS);
    graph_layer layer = {.threshold_db = NAN};
    char kind[SCANNER_WORD_SIZE];
    if (!read_layer_name(self, layer.name))
        return false;
    scanner_word(&self->scanner, kind);
    bool has_rows = strcmp(kind, layer_kind_name(LAYER_EXPURGATED)) == 0;
    if (!has_rows && strcmp(kind, layer_kind_name(LAYER_LENGTHENED)) != 0)
        return scanner_fail(&self->scanner, "write 'layer NAME expurgated FIRST LAST' for rows, or "
                                            "'layer NAME lengthened FIRST LAST' for columns");
    layer.kind = has_rows ? LAYER_EXPURGATED : LAYER_LENGTHENED;
    if (!read_range(self, has_rows ? graph->matrix->rows : graph->matrix->columns, &layer.first,
                    &layer.count))
        return false;
    self->row_capacity = self->edge_capacity = 0;
    self->layer_lines[graph->layer_count] = self->scanner.line;
    graph->layers[graph->layer_count++] = layer;
    return true;
}

static graph_layer *last_layer(const mark_reader *self) {
    return self->graph->layer_count ? &self->graph->layers[self->graph->layer_count - 1] : NULL;
}

// It belongs to the layer above it, or else to the base code.
static bool read_threshold(mark_reader *self) {
    char word[SCANNER_WORD_SIZE];
    scanner_word(&self->scanner, word);
    graph_layer *layer = last_layer(self);
    double *threshold_db = layer ? &layer->threshold_db : &self->graph->threshold_db;
    return (text_number(word, NULL, threshold_db) && fabs(*threshold_db) <= 100) ||
           scanner_fail(&self->scanner, "'%.40s' is not a threshold; write dB from -100 to 100",
                        word);
}

// One block row of the second code of the layer above it: pairs of a block column and a shift.
static bool read_syndrome_row(mark_reader *self) {
    graph_layer *layer = last_layer(self);
    uint32_t z = self->graph->matrix->z;
    if (!layer || layer->kind != LAYER_LENGTHENED)
        return scanner_fail(&self->scanner, "this line must follow a lengthened layer; move it");
    if (!layer->syndrome_code)
        layer->syndrome_code = qc_matrix_create(z, 0, layer->count, 0);
    qc_matrix *matrix = layer->syndrome_code;
    uint32_t first = matrix->row_start[matrix->rows], count = first;
    if (matrix->rows == matrix->columns)
        return scanner_fail(&self->scanner, "the syndrome is longer than its layer; remove rows");
    for (; scanner_has_word(&self->scanner); count++) {
        uint32_t column, shift;
        if (count >= MATRIX_MAX_ONES / z)
            return scanner_fail(&self->scanner, "the syndrome is above the limit of %d ones",
                                MATRIX_MAX_ONES);
        if (!scanner_number(&self->scanner, "a block column", 1, layer->count, &column) ||
            !scanner_number(&self->scanner, "a shift", 0, z - 1, &shift))
            return false;
        matrix->edges = memory_grow(matrix->edges, count, &self->edge_capacity, sizeof(qc_edge));
        matrix->edges[count] = (qc_edge){column - 1, shift};
    }
    matrix->row_start =
        memory_grow(matrix->row_start, matrix->rows + 1, &self->row_capacity, sizeof(uint32_t));
    matrix->row_start[++matrix->rows] = count;
    return qc_edges_sort(matrix->edges + first, count - first) ||
           scanner_fail(&self->scanner, "one circulant is listed twice; list it once");
}

static bool read_mark(mark_reader *self) {
    static const struct {
        const char *word;
        bool (*read)(mark_reader *self);
    } marks[] = {{"version", read_version},
                 {"columns-first", NULL},
                 {"rows-first", NULL},
                 {"lifting", read_lifting},
                 {"punctured", read_punctured},
                 {"shortened", read_shortened},
                 {"threshold_db", read_threshold},
                 {"layer", read_layer},
                 {"syndrome-row", read_syndrome_row}};
    char word[SCANNER_WORD_SIZE];
    scanner_word(&self->scanner, word);
    for (size_t i = 0; i < COUNT_OF(marks); i++)
        if (strcmp(word, marks[i].word) == 0)
            return (!marks[i].read || marks[i].read(self)) &&
                   (!scanner_has_word(&self->scanner) ||
                    scanner_fail(&self->scanner, "too many words after '%s'; remove the rest",
                                 word));
    return scanner_fail(
        &self->scanner,
        "unknown mark '%.40s'; the marks are version, columns-first, "
        "rows-first, lifting, punctured, shortened, threshold_db, layer and syndrome-row",
        word);
}

// The layers of one kind lie end to end, in their order, and fill the matrix up to `*end`. That
// becomes the start of the first.
static bool check_layers(mark_reader *self, layer_kind kind, uint32_t *end) {
    const char *part = kind == LAYER_EXPURGATED ? "row" : "column";
    for (unsigned i = self->graph->layer_count; i-- > 0;) {
        const graph_layer *layer = &self->graph->layers[i];
        if (layer->kind != kind)
            continue;
        self->scanner.line = self->layer_lines[i];
        if (layer->first + layer->count != *end || layer->first == 0)
            return scanner_fail(&self->scanner,
                                "layer %s must end at %s %u and leave the first "
                                "%ss to the base code; put the layers last, in their order",
                                layer->name, part, *end * self->unit, part);
        *end = layer->first;
    }
    return true;
}

bool marks_read(matrix_scanner text, code_graph *graph) {
    mark_reader self = {.scanner = text, .graph = graph, .unit = 1};
    while (seek_mark(&self.scanner))
        if (!read_mark(&self))
            return false;
    uint32_t lower_columns = graph->matrix->columns;
    graph->base_rows = graph->matrix->rows;
    return check_layers(&self, LAYER_EXPURGATED, &graph->base_rows) &&
           check_layers(&self, LAYER_LENGTHENED, &lower_columns);
}

static void write_threshold(double threshold_db, FILE *out) {
    if (isfinite(threshold_db))
        fprintf(out, MATRIX_MARK " threshold_db %.15g\n", threshold_db);
}

static void write_layer(const graph_layer *layer, uint32_t unit, FILE *out) {
    fprintf(out, MATRIX_MARK " layer %s %s %u %u\n", layer->name, layer_kind_name(layer->kind),
            layer->first * unit + 1, (layer->first + layer->count) * unit);
    write_threshold(layer->threshold_db, out);
    const qc_matrix *matrix = layer->syndrome_code;
    for (uint32_t row = 0; matrix && row < matrix->rows; row++) {
        fputs(MATRIX_MARK " syndrome-row", out);
        for (uint32_t e = matrix->row_start[row]; e < matrix->row_start[row + 1]; e++)
            fprintf(out, " %u,%u", matrix->edges[e].column + 1, matrix->edges[e].shift);
        putc('\n', out);
    }
}

static void write_alist_marks(const code_graph *graph, FILE *out) {
    const qc_matrix *matrix = graph->matrix;
    if (matrix->rows > matrix->columns)
        fputs(MATRIX_MARK " columns-first\n", out);
    if (matrix->z > 1)
        fprintf(out, MATRIX_MARK " lifting %u\n", matrix->z);
}

static void write_unsent(const code_graph *graph, bit_role role, bool is_alist, FILE *out) {
    bool in_blocks = !is_alist && code_graph_has_whole_columns(graph, role);
    uint32_t size = in_blocks ? graph->matrix->z : 1;
    for (bit_range range = {0}; code_graph_next_range(graph, role, &range);)
        fprintf(out, MATRIX_MARK " %s %s%u %u\n", bit_role_name(role),
                is_alist || in_blocks ? "" : "bits ", range.first / size + 1,
                (range.first + range.count) / size);
}

void marks_write(const code_graph *graph, matrix_format format, FILE *out) {
    const qc_matrix *matrix = graph->matrix;
    bool is_alist = format == MATRIX_ALIST;
    // A .qc file has its own line of flags for whole punctured columns.
    bool marks_punctured = is_alist || !code_graph_has_whole_columns(graph, BIT_PUNCTURED);
    bool has_unsent =
        code_graph_next_range(graph, BIT_SHORTENED, &(bit_range){0}) ||
        (marks_punctured && code_graph_next_range(graph, BIT_PUNCTURED, &(bit_range){0}));
    if (!graph->layer_count && !isfinite(graph->threshold_db) && !has_unsent &&
        !(is_alist && (matrix->z > 1 || matrix->rows > matrix->columns)))
        return;
    fprintf(out, MATRIX_MARK " version %d\n", MARKS_VERSION);
    if (is_alist)
        write_alist_marks(graph, out);
    if (marks_punctured)
        write_unsent(graph, BIT_PUNCTURED, is_alist, out);
    write_unsent(graph, BIT_SHORTENED, is_alist, out);
    write_threshold(graph->threshold_db, out);
    for (unsigned i = 0; i < graph->layer_count; i++)
        write_layer(&graph->layers[i], is_alist ? matrix->z : 1, out);
}
