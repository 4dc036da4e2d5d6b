// NumPy's .npy, which is one array, and .npz, which is a ZIP archive of them. SciPy's save_npz puts
// the parts of a sparse matrix into an .npz. Pickled objects are never read.
#include "base/memory.h"
#include "base/unpack.h"
#include "coding/matrix/formats/stored.h"

#include <stdio.h>
#include <string.h>
#include <zlib.h>

#define NPY_MAGIC "\x93NUMPY"
#define DAMAGED "the file is cut off or damaged; copy it again"
enum { MAX_NPY_HEADER = 10000 };

typedef struct {
    stored_matrix full; // with 0 rows, unless it has two dimensions and holds real numbers
    size_t data_size;
    char *owned;
} npy_array;

// What follows this key of the header, which is a Python dict.
static const char *value_of(const char *header, const char *key) {
    const char *at = strstr(header, key);
    return at ? at + strlen(key) + strspn(at + strlen(key), "'\": (") : "";
}

static bool describe_array(const char *header, npy_array *array) {
    number_array *values = &array->full.values;
    const char *type = value_of(header, "descr"), *shape = value_of(header, "shape");
    if (strlen(type) < 3 || !*shape)
        return false;
    *values = (number_array){values->bytes, 0, type[1] == 'b' ? 'u' : type[1],
                             (unsigned)(type[2] - '0'), type[0] == '>'};
    if (!strchr(values->kind == 'f' ? "48" : "1248", type[2]) || !strchr("uif", values->kind) ||
        !strchr("'\"", type[3]))
        return true;
    uint64_t sides[2] = {0}, count = 1, dimensions = 0;
    for (char *end; *shape >= '0' && *shape <= '9';
         shape = end + strspn(end, "L, "), dimensions++) {
        uint64_t side = sides[dimensions % 2] = strtoull(shape, &end, 10);
        if (__builtin_mul_overflow(count, side, &count))
            return false;
    }
    if (count > array->data_size / values->size)
        return false;
    values->count = count;
    array->full.rows = dimensions == 2 ? sides[0] : 0;
    array->full.columns = sides[1];
    array->full.layout = *value_of(header, "fortran_order") == 'T' ? FULL_BY_COLUMNS : FULL_BY_ROWS;
    return true;
}

// False when it is damaged.
static bool parse_npy(const uint8_t *bytes, size_t size, npy_array *array) {
    if (size < 12 || memcmp(bytes, NPY_MAGIC, strlen(NPY_MAGIC)) != 0)
        return false;
    size_t start = bytes[6] == 1 ? 10 : 12,
           length = unsigned_at(bytes + 8, (unsigned)start - 8, false);
    if (length > size - start || length > MAX_NPY_HEADER)
        return false;
    char *header = string_format("%.*s", (int)length, (const char *)bytes + start);
    array->full.values.bytes = bytes + start + length;
    array->data_size = size - start - length;
    bool whole = describe_array(header, array);
    free(header);
    return whole;
}

static bool recognises_npy(const matrix_source *source) {
    return source->size >= 6 && memcmp(source->bytes, NPY_MAGIC, 6) == 0;
}

static bool read_npy(matrix_source *source, code_graph *graph) {
    npy_array array = {0};
    if (!parse_npy(source->bytes, source->size, &array))
        return source_fail(source, DAMAGED);
    if (!array.full.rows)
        return source_fail(source,
                           "it holds no array of real numbers with two dimensions; save one "
                           "with numpy.save, or a sparse matrix with scipy.sparse.save_npz");
    graph->matrix = stored_matrix_read(&array.full, source);
    return graph->matrix != NULL;
}

typedef struct {
    matrix_source *source;
    npy_array arrays[MAX_STORED];
    size_t count;
    unpack_budget budget;
} npz_archive;

// A field of a ZIP record. Past the end of the file it is 0, which is no record's signature.
static size_t field_at(const matrix_source *source, size_t offset, unsigned size) {
    return offset + size <= source->size ? unsigned_at(source->bytes + offset, size, false) : 0;
}

// `record` is the member's entry in the central directory.
static bool read_member(npz_archive *self, size_t record, const char *name, size_t name_length) {
    matrix_source *source = self->source;
    size_t method = field_at(source, record + 10, 2), size = field_at(source, record + 20, 4);
    size_t local = field_at(source, record + 42, 4);
    size_t start = local + 30 + field_at(source, local + 26, 2) + field_at(source, local + 28, 2);
    if (self->count == MAX_STORED)
        return source_fail(source, "it holds more than %d arrays; save H by itself", MAX_STORED);
    if (field_at(source, local, 4) != 0x04034b50 || start + size > source->size ||
        (method != 0 && method != Z_DEFLATED))
        return source_fail(source, DAMAGED);
    npy_array *array = &self->arrays[self->count++];
    const uint8_t *bytes = source->bytes + start;
    if (method == Z_DEFLATED) {
        array->owned =
            unpack(source->origin, PACKING_DEFLATE, bytes, size, &self->budget, &size, source->why);
        if (!array->owned)
            return false;
        bytes = (const uint8_t *)array->owned;
    } else if (!unpack_spend(source->origin, size, &self->budget, source->why)) {
        return false; // members may overlap
    }
    snprintf(array->full.name, STORED_NAME_SIZE, "%.*s", (int)name_length, name);
    return (crc32_z(0, bytes, size) == field_at(source, record + 16, 4) &&
            parse_npy(bytes, size, array)) ||
           source_fail(source, DAMAGED);
}

static bool read_members(npz_archive *self) {
    matrix_source *source = self->source;
    size_t end = source->size;
    while (end > 0 && field_at(source, end, 4) != 0x06054b50)
        end--;
    if (!end)
        return source_fail(source, DAMAGED);
    size_t record = field_at(source, end + 16, 4);
    for (size_t left = field_at(source, end + 10, 2); left > 0; left--) {
        size_t length = field_at(source, record + 28, 2);
        if (field_at(source, record, 4) != 0x02014b50 || record + 46 + length > source->size)
            return source_fail(source, DAMAGED);
        const char *name = (const char *)source->bytes + record + 46;
        if (length > 4 && memcmp(name + length - 4, ".npy", 4) == 0 &&
            !read_member(self, record, name, length - 4))
            return false;
        record += 46 + length + field_at(source, record + 30, 2) + field_at(source, record + 32, 2);
    }
    return self->count ||
           source_fail(source, "this ZIP archive is not a .npz file; take the matrix out "
                               "of it, or save a spreadsheet as CSV");
}

static const npy_array *find_array(const npz_archive *self, const char *name) {
    for (size_t i = 0; i < self->count; i++)
        if (strcmp(self->arrays[i].full.name, name) == 0)
            return &self->arrays[i];
    return NULL;
}

// The format's name is three letters, of one byte or of four.
static bool has_format(const npy_array *format, const char *name) {
    size_t matched = 0;
    for (size_t i = 0; i < format->data_size && matched < 3; i++)
        if (format->full.values.bytes[i] &&
            format->full.values.bytes[i] != (uint8_t)name[matched++])
            return false;
    return matched == 3;
}

static qc_matrix *read_sparse(const npz_archive *self, const npy_array *format) {
    stored_layout layout = has_format(format, "csr")   ? SPARSE_BY_ROWS
                           : has_format(format, "csc") ? SPARSE_BY_COLUMNS
                                                       : SPARSE_PAIRS;
    const npy_array *outer = find_array(self, layout == SPARSE_PAIRS ? "row" : "indptr");
    const npy_array *inner = find_array(self, layout == SPARSE_PAIRS ? "col" : "indices");
    const number_array *shape = &find_array(self, "shape")->full.values;
    if (!outer || !inner || shape->count != 2 || shape->kind == 'f' || number_at(shape, 0) < 0 ||
        number_at(shape, 1) < 0 || number_at(shape, 0) + number_at(shape, 1) > 0x1p62) {
        source_fail(self->source, "this kind of sparse matrix is not read; save H.tocsr()");
        return NULL;
    }
    stored_matrix stored = {.rows = (uint64_t)number_at(shape, 0),
                            .columns = (uint64_t)number_at(shape, 1),
                            .layout = layout,
                            .values = find_array(self, "data")->full.values,
                            .outer = outer->full.values,
                            .inner = inner->full.values};
    return stored_matrix_read(&stored, self->source);
}

static qc_matrix *read_arrays(const npz_archive *self) {
    const npy_array *format = find_array(self, "format");
    if (format && find_array(self, "shape") && find_array(self, "data"))
        return read_sparse(self, format);
    stored_matrix *list = NEW_ARRAY(stored_matrix, self->count);
    size_t count = 0;
    for (size_t i = 0; i < self->count; i++)
        if (self->arrays[i].full.rows)
            list[count++] = self->arrays[i].full;
    qc_matrix *matrix = stored_matrix_choose(list, count, self->source);
    free(list);
    return matrix;
}

static bool recognises_npz(const matrix_source *source) {
    return source->size >= 4 && memcmp(source->bytes, "PK\3\4", 4) == 0;
}

static bool read_npz(matrix_source *source, code_graph *graph) {
    npz_archive *archive = NEW(npz_archive);
    archive->source = source;
    archive->budget.limit = MATRIX_MAX_BYTES;
    graph->matrix = read_members(archive) ? read_arrays(archive) : NULL;
    for (size_t i = 0; i < archive->count; i++)
        free(archive->arrays[i].owned);
    free(archive);
    return graph->matrix != NULL;
}

const matrix_reader npy_reader = {.ending = ".npy", .recognises = recognises_npy, .read = read_npy};
const matrix_reader npz_reader = {
    .ending = ".npz", .has_variables = true, .recognises = recognises_npz, .read = read_npz};
