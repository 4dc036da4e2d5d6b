#include "base/file.h"
#include "base/log.h"
#include "base/memory.h"
#include "base/numeric/random.h"
#include "base/text.h"
#include "base/unpack.h"
#include "coding/matrix/formats/doubts.h"
#include "coding/matrix/formats/formats.h"

#include <assert.h>
#include <math.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/stat.h>

// The first that recognises a file reads it, so those with the surest signs come first.
static const matrix_reader *const readers[] = {
    &matlab_reader, &npy_reader, &npz_reader,   &matrix_market_reader,
    &alist_reader,  &qc_reader,  &table_reader,
};

#define KNOWN_FORMATS                                                                         \
    "save it as an alist, a .qc file, a table of 0 and 1 or of shifts, Matrix Market, .mat, " \
    ".npy or .npz"

bool matrix_format_of(const char *path, matrix_format *format) {
    const char *ending = strrchr(path, '.');
    *format = ending && strcasecmp(ending, ".qc") == 0 ? MATRIX_QC : MATRIX_ALIST;
    return *format == MATRIX_QC || (ending && strcasecmp(ending, ".alist") == 0);
}

void source_notice(matrix_source *source, char *text) {
    assert(source->notices.count < MATRIX_MAX_NOTICES);
    source->notices.texts[source->notices.count++] = string_format("%s: %s", source->origin, text);
    free(text);
}

static const matrix_reader *reader_by_ending(const char *path) {
    for (size_t i = 0; i < COUNT_OF(readers); i++) {
        const char *ending = readers[i]->ending;
        for (const char *dot = strchr(path, '.'); ending && dot; dot = strchr(dot + 1, '.'))
            if (strncasecmp(dot, ending, strlen(ending)) == 0 &&
                (!dot[strlen(ending)] || strcasecmp(dot + strlen(ending), ".gz") == 0))
                return readers[i];
    }
    return NULL;
}

// Decodes the text once a text format has its turn. The caller frees `*text`, which stays NULL for
// binary data.
static const matrix_reader *recognise(matrix_source *source, char **text) {
    const matrix_reader *named = reader_by_ending(source->origin);
    source->ending = named ? named->ending : "";
    for (size_t i = 0; i < COUNT_OF(readers); i++) {
        if (readers[i]->is_text && !*text) {
            failure ignored;
            *text = text_decode(source->origin, source->bytes, source->size, &ignored);
            source->text = (matrix_scanner){source->origin, *text, 1, source->why};
        }
        if (readers[i]->is_text && !*text)
            break;
        if (readers[i]->recognises(source))
            return readers[i];
    }
    return named && (*text || !named->is_text) ? named : NULL;
}

bool matrix_file_is_matrix(const char *path) {
    enum { START_BYTES = 1 << 18 };
    struct stat facts;
    if (reader_by_ending(path))
        return true;
    FILE *file = stat(path, &facts) == 0 && S_ISREG(facts.st_mode) ? fopen(path, "rbe") : NULL;
    if (!file)
        return false;
    uint8_t *start = NEW_ARRAY(uint8_t, START_BYTES);
    matrix_source source = {
        .origin = path, .bytes = start, .size = fread(start, 1, START_BYTES, file)};
    char *text = NULL;
    bool is_matrix = recognise(&source, &text) || !text || (text[0] >= '0' && text[0] <= '9') ||
                     strstr(text, MATRIX_MARK);
    fclose(file);
    free(text);
    free(start);
    return is_matrix;
}

static void replace_matrix(code_graph *graph, qc_matrix *matrix) {
    qc_matrix_destroy(graph->matrix);
    graph->matrix = matrix;
}

static void orient(matrix_source *source, matrix_order stated, code_graph *graph) {
    const qc_matrix *matrix = graph->matrix;
    if (stated == ORDER_ROWS_FIRST || (stated == ORDER_UNSTATED && matrix->rows > matrix->columns &&
                                       matrix_seems_transposed(matrix, source)))
        replace_matrix(graph, qc_matrix_transpose(matrix));
}

static bool apply_lifting(const matrix_source *source, code_graph *graph) {
    uint32_t z = source->options.lifting;
    if (!z || z == graph->matrix->z)
        return true;
    if (graph->matrix->z > 1 || graph->layer_count)
        return source_fail(source,
                           "the file states a lifting size of %u, not %u; remove 'lifting', "
                           "or change the file",
                           graph->matrix->z, z);
    qc_matrix *folded = qc_matrix_fold(graph->matrix, z);
    if (!folded)
        return source_fail(source,
                           "this matrix of 0 and 1 is not made of circulants of size %u; "
                           "remove 'lifting', or give a table of shifts, with -1 for a zero block",
                           z);
    replace_matrix(graph, folded);
    graph->base_rows = folded->rows;
    return true;
}

static bool check_usable(const matrix_source *source, const code_graph *graph) {
    const char *fault = NULL;
    if (graph->matrix->row_start[graph->base_rows] == 0)
        fault = "the code's checks are all empty; give it at least one";
    else if (!code_graph_next_range(graph, BIT_SENT, &(bit_range){0}))
        fault = "every column is punctured or shortened; send at least one";
    return !fault || (source->text.at ? scanner_fail(&source->text, "%s", fault)
                                      : source_fail(source, "%s", fault));
}

static bool read_graph(const matrix_reader *reader, matrix_source *source, code_graph *graph) {
    if (!reader)
        return source_fail(source,
                           "this is not a matrix in a format that bilayer reads; " KNOWN_FORMATS);
    if (source->options.variable && !reader->has_variables)
        return source_fail(source, "only a .mat or .npz file has variables; remove 'variable'");
    if (!reader->is_text)
        source->text.at = NULL;
    matrix_scanner start = source->text;
    if (!reader->read(source, graph))
        return false;
    if (!source->is_oriented)
        orient(source, start.at ? marks_order(start) : ORDER_UNSTATED, graph);
    graph->base_rows = graph->matrix->rows;
    if ((start.at && !marks_read(start, graph)) || !check_usable(source, graph))
        return false;
    if (!graph->layer_count)
        matrix_doubt_generator(graph->matrix, source);
    return apply_lifting(source, graph);
}

code_graph *matrix_file_parse(const char *origin, const void *bytes, size_t size,
                              const matrix_options *options, matrix_notices *notices,
                              failure *why) {
    char *unpacked = NULL, *text = NULL;
    if (notices)
        *notices = (matrix_notices){0};
    if (is_gzip(bytes, size) &&
        !(bytes = unpacked = unpack(origin, PACKING_GZIP, bytes, size,
                                    &(unpack_budget){.limit = MATRIX_MAX_BYTES}, &size, why)))
        return NULL;
    matrix_source source = {.origin = origin, .bytes = bytes, .size = size, .why = why};
    source.options = options ? *options : source.options;
    code_graph *graph = NEW(code_graph);
    graph->threshold_db = NAN;
    bool read = read_graph(recognise(&source, &text), &source, graph);
    free(text);
    free(unpacked);
    if (read && notices)
        *notices = source.notices;
    else
        while (source.notices.count)
            free(source.notices.texts[--source.notices.count]);
    if (read)
        return graph;
    code_graph_destroy(graph);
    return NULL;
}

// A sweep opens its code at every point. Daemons that `run` starts are quiet, since it has spoken.
static void log_once(const char *notice, bool is_certain) {
    static _Atomic uint64_t logged[64];
    uint64_t digest = random_digest(0, notice, strlen(notice));
    if (atomic_exchange(&logged[digest % COUNT_OF(logged)], digest) != digest)
        log_info("%s%s", is_certain ? "" : "warning: ", notice);
}

code_graph *matrix_file_read(const char *path, const matrix_options *options, failure *why) {
    size_t size;
    matrix_notices notices = {0};
    char *bytes = file_read(path, MATRIX_MAX_BYTES, &size, why);
    code_graph *graph = bytes ? matrix_file_parse(path, bytes, size, options, &notices, why) : NULL;
    free(bytes);
    for (size_t i = 0; i < notices.count; i++) {
        log_once(notices.texts[i], notices.is_certain[i]);
        free(notices.texts[i]);
    }
    return graph;
}

char *matrix_file_format(const code_graph *graph, matrix_format format, failure *why) {
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (!out) {
        fail_run(why, "out of memory");
        return NULL;
    }
    marks_write(graph, format, out);
    bool fits = format == MATRIX_QC ? qc_file_write(graph, out) : alist_write(graph->matrix, out);
    bool whole = !ferror(out);
    if (fclose(out) != 0 || !whole)
        fail_run(why, "out of memory");
    else if (!fits || size > MATRIX_MAX_BYTES)
        fail_input(why, "in this format the matrix is above the limit of %d MiB; try %s",
                   MATRIX_MAX_BYTES >> 20, format == MATRIX_QC ? ".alist" : ".qc");
    else
        return text;
    free(text);
    return NULL;
}
