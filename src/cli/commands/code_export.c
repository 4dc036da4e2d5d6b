#include "base/file.h"
#include "base/json.h"
#include "base/log.h"
#include "base/memory.h"
#include "cli/code/operand.h"
#include "cli/commands/commands.h"
#include "coding/matrix/formats/layer.h"
#include "coding/matrix/formats/matrix_file.h"

#include <string.h>

static const char *const FORMAT_NAMES[] = {[MATRIX_ALIST] = "alist", [MATRIX_QC] = "qc"};

static bool read_format(const arguments *given, matrix_format *format, failure *why) {
    const char *path = arguments_text(given, "out"), *name = arguments_text(given, "format");
    bool has_ending = matrix_format_of(path ? path : "", format);
    if (!path && arguments_has(given, "json"))
        return fail_input(why,
                          "the matrix and --json cannot share standard output; add --out FILE");
    if (!name)
        return has_ending || !path ||
               fail_input(why, "%s ends in neither .alist nor .qc; rename it, or add --format",
                          path);
    matrix_format named = strcasecmp(name, FORMAT_NAMES[MATRIX_QC]) ? MATRIX_ALIST : MATRIX_QC;
    if (strcasecmp(name, FORMAT_NAMES[named]) != 0)
        return fail_input(why, "--format takes alist or qc, not '%s'", name);
    if (has_ending && named != *format)
        return fail_input(why, "--format %s contradicts the ending of %s; change one", name, path);
    *format = named;
    return true;
}

// Sets `layer` to NULL for the base code.
static bool find_layer(const code_graph *graph, const char *name, const graph_layer **layer,
                       failure *why) {
    char names[(MAX_LAYERS + 1) * (NAME_SIZE + 2)], *end = stpcpy(names, "base");
    for (unsigned i = 0; i < graph->layer_count; i++) {
        *layer = &graph->layers[i];
        if (strcasecmp((*layer)->name, name) == 0)
            return true;
        end = stpcpy(stpcpy(end, ", "), (*layer)->name);
    }
    *layer = NULL;
    return strcasecmp(name, "base") == 0 ||
           fail_input(why, "the code has no layer '%s'; --only takes one of: %s", name, names);
}

// Leaves no lifting to mark, for readers of alists that take no comments.
static void expand(code_graph *graph) {
    qc_matrix *blocks = graph->matrix;
    graph->matrix = qc_matrix_expand(blocks);
    graph->base_rows = graph->matrix->rows;
    qc_matrix_destroy(blocks);
}

static code_graph *single_code(const code_graph *graph, const char *name, matrix_format format,
                               failure *why) {
    const graph_layer *layer;
    if (!find_layer(graph, name, &layer, why))
        return NULL;
    code_graph *single = matrix_with_layer(graph, layer);
    if (format == MATRIX_ALIST)
        expand(single);
    return single;
}

static bool write_matrix(const arguments *given, const code_graph *graph, matrix_format format,
                         failure *why) {
    const char *path = arguments_text(given, "out");
    char *text = matrix_file_format(graph, format, why);
    bool written = text && (!path || file_write(path, text, strlen(text), 0666, why));
    if (written && format == MATRIX_QC && strchr(text, '('))
        log_warning("some blocks hold several circulants, which other tools' .qc cannot; give them "
                    "an alist");
    if (written && !path)
        fputs(text, stdout);
    if (written && arguments_has(given, "json"))
        json_print(json_pack("{so ss sI sI}", "file", json_text(path), "format",
                             FORMAT_NAMES[format], "columns",
                             (json_int_t)graph->matrix->columns * graph->matrix->z, "rows",
                             (json_int_t)graph->matrix->rows * graph->matrix->z));
    free(text);
    return written;
}

static bool run(const arguments *given, failure *why) {
    matrix_format format;
    code *source = read_format(given, &format, why) ? code_operand_open(given, why) : NULL;
    if (!source)
        return false;
    const char *only = arguments_text(given, "only");
    code_graph *single = only ? single_code(code_get_graph(source), only, format, why) : NULL;
    const code_graph *graph = only ? single : code_get_graph(source);
    bool written = graph && write_matrix(given, graph, format, why);
    const nr_block *block = &code_get_graph(source)->nr;
    if (written && block->length &&
        (block->rv ||
         block->length > code_graph_count(code_get_graph(source), BIT_SENT,
                                          (bit_range){0, code_describe(source)->word_bits})))
        log_warning("a matrix file cannot hold NR's order of sending, or its repeated bits; "
                    "`bilayer code build` keeps them");
    code_graph_destroy(single);
    code_destroy(source);
    return written;
}

const command command_code_export = {
    .name = "bilayer code export",
    .operands = "NAME-OR-FILE",
    .max_operands = 1,
    .summary = "Write a code's parity-check matrix as .alist or .qc",
    .details = "The matrix has the rows and columns of every layer. Comment lines mark the\n"
               "layers; bilayer reads them back, and AFF3CT skips them. With --only it is one\n"
               "plain code: the base code, or the one that is decoded with a layer's help.",
    .example = "bilayer code export A --length 10000 --out a.qc",
    .options =
        (const option_spec[]){{"out", "FILE", "A .alist or .qc file (default: standard output)"},
                              {"format", "alist|qc", "Where no ending says (default alist)"},
                              {"only", "base|LAYER", "Write that one code, with no layers"},
                              LENGTH_OPTION("default 100000"),
                              SEED_OPTION,
                              EXTRA_PARITY_OPTION,
                              MATRIX_AND_STANDARD_OPTIONS,
                              JSON_OPTION,
                              {0}},
    .run = run,
};
