// Opening, describing and storing codes.
#include "library/codes.h"

#include "base/file.h"
#include "base/memory.h"
#include "base/text.h"
#include "coding/spec.h"

#include <math.h>
#include <openssl/evp.h>
#include <string.h>

static const char KEYS_ORIGIN[] = "--keys", DEFAULT_LENGTH[] = "100000";

static bool adopt(code *inner, bilayer_code **out, failure *why) {
    if (!inner)
        return false;
    if (!inner->graph) {
        code_destroy(inner);
        return fail_input(why, "the library has only LDPC codes, and this is a fountain code");
    }
    *out = NEW(bilayer_code);
    (*out)->inner = inner;
    (*out)->users = 1;
    return true;
}

static void clear_notices(matrix_notices *notices) {
    while (notices->count)
        free(notices->texts[--notices->count]);
}

void bilayer_code_free(bilayer_code *self) {
    if (!self || atomic_fetch_sub(&self->users, 1) > 1)
        return;
    clear_notices(&self->notices);
    code_destroy(self->inner);
    free(self);
}

// Every code gets a fingerprint, and the programs end when OpenSSL cannot make one.
static bool prepare(bilayer_code **out, failure *why) {
    unsigned char digest[EVP_MAX_MD_SIZE];
    if (!check_given(out, "the place for the code", why))
        return false;
    *out = NULL;
    return EVP_Digest("", 0, digest, NULL, EVP_sha256(), NULL) ||
           fail_run(why, "OpenSSL cannot compute SHA-256: check its configuration (OPENSSL_CONF)");
}

static document *parse_keys(const char *keys, failure *why) {
    keys = keys && *keys ? keys : "{}";
    char *text = text_decode(KEYS_ORIGIN, keys, strlen(keys), why);
    document *map = text ? document_parse(KEYS_ORIGIN, text, why) : NULL;
    free(text);
    if (!map || map->kind == DOC_MAP)
        return map;
    document_destroy(map);
    failure_set(why, STATUS_BAD_INPUT, "write a code's keys as a map, such as {length: 4000}");
    return NULL;
}

static bool add_key(document *map, const char *key, const char *text, failure *why) {
    if (document_get(map, key))
        return fail_input(why, "the code is already named; leave out the key '%s'", key);
    document *value = document_create(DOC_SCALAR, map);
    value->text = string_copy(text);
    document_append(map, key, value);
    return true;
}

static bool add_name(document *map, const char *name, failure *why) {
    code_spec named = {0};
    code_spec_classify(name, &named);
    const char *key = named.ensemble ? "ensemble"
                      : named.matrix ? "matrix"
                      : named.file   ? "file"
                                     : "standard";
    return add_key(map, key, name, why) && (!named.ensemble || document_get(map, "length") ||
                                            add_key(map, "length", DEFAULT_LENGTH, why));
}

// A matrix file is read here, because code_open would only log its notices.
static bool open_spec(code_spec *spec, bilayer_code **out, failure *why) {
    matrix_notices notices = {0};
    if (spec->matrix && !spec->graph) {
        size_t size;
        char *bytes = file_read(spec->matrix, MATRIX_MAX_BYTES, &size, why);
        matrix_options options = {spec->lifting, spec->variable};
        spec->graph =
            bytes ? matrix_file_parse(spec->matrix, bytes, size, &options, &notices, why) : NULL;
        free(bytes);
    }
    bool readable = spec->graph || !spec->matrix;
    spec->matrix = NULL;
    if (!readable || !adopt(code_open(spec, why), out, why)) {
        clear_notices(&notices);
        return false;
    }
    (*out)->notices = notices;
    return true;
}

// Takes `graph`, which stands in for a matrix file, or is NULL.
static bool open_by_keys(const char *name, code_graph *graph, const char *keys, unsigned flags,
                         bilayer_code **out, failure *why) {
    code_spec spec = {0};
    document *map = parse_keys(keys, why);
    bool done = map && (!name || add_name(map, name, why)) &&
                (!graph || add_key(map, "matrix", "in memory", why)) &&
                code_spec_read(map, &spec, why);
    if (done && graph && (spec.lifting || spec.variable))
        done = fail_input(why, "'lifting' and 'variable' are for files; give the whole matrix of "
                               "0s and 1s");
    if (done) {
        spec.graph = graph;
        spec.uncached = !(flags & BILAYER_USE_CACHE);
        done = open_spec(&spec, out, why);
    } else {
        code_graph_destroy(graph);
    }
    code_spec_release(&spec);
    document_destroy(map);
    // The parser takes a text without lines for a flag of a command, which means nothing here.
    size_t dashes = !done && strncmp(why->message, KEYS_ORIGIN, strlen(KEYS_ORIGIN)) == 0 ? 2 : 0;
    memmove(why->message, why->message + dashes, sizeof why->message - dashes);
    return done;
}

static bool open_named(const char *name, const char *keys, unsigned flags, bilayer_code **out,
                       failure *why) {
    if (!prepare(out, why))
        return false;
    if (flags & ~(unsigned)BILAYER_USE_CACHE)
        return fail_input(why, "the flags %#x are not known to this version", flags);
    return open_by_keys(name, NULL, keys, flags, out, why);
}

bilayer_status bilayer_code_open(const char *name, const char *keys, unsigned flags,
                                 bilayer_code **out) {
    LIBRARY_CALL(open_named(name, keys, flags, out, why));
}

static bool check_rows(size_t rows, size_t columns, const uint32_t *starts, failure *why) {
    if (!rows || !columns || rows > MATRIX_MAX_SIDE || columns > MATRIX_MAX_SIDE)
        return fail_input(why, "a matrix has from 1 to %d rows and columns, not %zu by %zu",
                          MATRIX_MAX_SIDE, rows, columns);
    if (!check_given(starts, "starts", why))
        return false;
    for (size_t row = 0; row < rows; row++)
        if (starts[0] || starts[row] > starts[row + 1])
            return fail_input(why, "the rows' starts must begin at 0, and never fall");
    return (starts[rows] && starts[rows] <= MATRIX_MAX_ONES) ||
           fail_input(why, "a matrix has from 1 to %d ones, not %u", MATRIX_MAX_ONES, starts[rows]);
}

static bool fill_rows(qc_matrix *matrix, const uint32_t *ones, failure *why) {
    for (uint32_t row = 0; row < matrix->rows; row++) {
        for (uint32_t e = matrix->row_start[row]; e < matrix->row_start[row + 1]; e++) {
            if (ones[e] >= matrix->columns)
                return fail_input(why, "row %u has column %u, but they count from 0 to %u", row,
                                  ones[e], matrix->columns - 1);
            matrix->edges[e].column = ones[e];
        }
        if (!qc_edges_sort(matrix->edges + matrix->row_start[row], qc_matrix_degree(matrix, row)))
            return fail_input(why, "row %u has a column twice", row);
    }
    return true;
}

static bool open_matrix(size_t rows, size_t columns, const uint32_t *starts, const uint32_t *ones,
                        const char *keys, bilayer_code **out, failure *why) {
    if (!prepare(out, why) || !check_rows(rows, columns, starts, why) ||
        !check_given(ones, "ones", why))
        return false;
    code_graph *graph = NEW(code_graph);
    graph->matrix = qc_matrix_create(1, (uint32_t)rows, (uint32_t)columns, starts[rows]);
    graph->base_rows = (uint32_t)rows;
    graph->threshold_db = NAN;
    memcpy(graph->matrix->row_start, starts, (rows + 1) * sizeof *starts);
    if (fill_rows(graph->matrix, ones, why))
        return open_by_keys(NULL, graph, keys, 0, out, why);
    code_graph_destroy(graph);
    return false;
}

bilayer_status bilayer_code_from_matrix(size_t rows, size_t columns, const uint32_t *starts,
                                        const uint32_t *ones, const char *keys,
                                        bilayer_code **out) {
    LIBRARY_CALL(open_matrix(rows, columns, starts, ones, keys, out, why));
}

static bool export_code(const bilayer_code *self, void *bytes, size_t *size, failure *why) {
    if (!check_given(self, "the code", why) || !check_given(size, "size", why))
        return false;
    size_t room = *size;
    uint8_t *contents = code_file_format(self->inner->graph, self->inner->check, size);
    if (bytes && *size <= room)
        memcpy(bytes, contents, *size);
    free(contents);
    return !bytes || *size <= room ||
           fail_input(why, "the code takes %zu bytes, and there is room for %zu", *size, room);
}

bilayer_status bilayer_code_export(const bilayer_code *self, void *bytes, size_t *size) {
    LIBRARY_CALL(export_code(self, bytes, size, why));
}

static bool import_code(const void *bytes, size_t size, bilayer_code **out, failure *why) {
    if (!prepare(out, why) || !check_given(bytes, "bytes", why))
        return false;
    payload_check check;
    code_graph *graph = code_file_parse("the imported code", bytes, size, &check, why);
    return graph && adopt(code_from_graph(graph, check, why), out, why);
}

bilayer_status bilayer_code_import(const void *bytes, size_t size, bilayer_code **out) {
    LIBRARY_CALL(import_code(bytes, size, out, why));
}

size_t bilayer_code_k(const bilayer_code *self) {
    return self ? self->inner->facts.information_bits : 0;
}

size_t bilayer_code_n(const bilayer_code *self) {
    return self ? self->inner->facts.length : 0;
}

const char *bilayer_code_fingerprint(const bilayer_code *self) {
    return self ? self->inner->facts.fingerprint : NULL;
}

const char *bilayer_code_layer(const bilayer_code *self, size_t index) {
    return self && index < self->inner->facts.layer_count ? self->inner->facts.layers[index].name
                                                          : NULL;
}

const char *bilayer_code_notice(const bilayer_code *self, size_t index) {
    return self && index < self->notices.count ? self->notices.texts[index] : NULL;
}

size_t bilayer_code_rows(const bilayer_code *self) {
    return self ? self->inner->facts.checks : 0;
}

size_t bilayer_code_columns(const bilayer_code *self) {
    return self ? self->inner->facts.word_bits : 0;
}

size_t bilayer_code_ones(const bilayer_code *self) {
    return self ? self->inner->facts.edges : 0;
}

static bool write_matrix(const bilayer_code *self, uint32_t *starts, uint32_t *ones, failure *why) {
    if (!check_given(self, "the code", why) || !check_given(starts, "starts", why) ||
        !check_given(ones, "ones", why))
        return false;
    qc_matrix *plain = qc_matrix_expand(self->inner->graph->matrix);
    size_t rows = bilayer_code_rows(self); // the layers' rows come after these
    memcpy(starts, plain->row_start, (rows + 1) * sizeof *starts);
    for (size_t e = 0; e < starts[rows]; e++)
        ones[e] = plain->edges[e].column;
    qc_matrix_destroy(plain);
    return true;
}

bilayer_status bilayer_code_matrix(const bilayer_code *self, uint32_t *starts, uint32_t *ones) {
    LIBRARY_CALL(write_matrix(self, starts, ones, why));
}

bool find_bin(const bilayer_code *self, const char *layer, const char *form, bin_kind *kind,
              failure *why) {
    const char *layers[MAX_LAYERS + 1] = {0}, *forms[BIN_UPPER_SYNDROME + 2] = {0};
    for (size_t i = 0; i < MAX_LAYERS; i++)
        layers[i] = bilayer_code_layer(self, i);
    if (!check_given(self, "the code", why) ||
        !read_choice(layer, layers, "layer", &kind->layer, why))
        return false;
    bin_form possible[COUNT_OF(forms)];
    unsigned count = 0, chosen = 0;
    for (kind->form = 0; kind->form <= BIN_UPPER_SYNDROME; kind->form++)
        if (code_bin_bits(self->inner, *kind)) {
            possible[count] = kind->form;
            forms[count++] = bin_form_name(kind->form);
        }
    if ((form || !count) && !read_choice(form, forms, "form", &chosen, why))
        return fail_within(why, "layer '%s'", layers[kind->layer]);
    kind->form = possible[chosen];
    return true;
}

static bool tell_bin_size(const bilayer_code *self, const char *layer, const char *form,
                          size_t *size, failure *why) {
    bin_kind kind;
    if (!find_bin(self, layer, form, &kind, why) || !check_given(size, "size", why))
        return false;
    *size = code_bin_bits(self->inner, kind);
    return true;
}

bilayer_status bilayer_bin_size(const bilayer_code *self, const char *layer, const char *form,
                                size_t *size) {
    LIBRARY_CALL(tell_bin_size(self, layer, form, size, why));
}

bool check_syndromes(const bilayer_code *self, failure *why) {
    return code_sends_word(self->inner) ||
           fail_input(why, "a syndrome needs a code that sends each bit once, and this one is "
                           "punctured, shortened or rate-matched");
}
