// MATLAB's .mat files. Versions 5 to 7 are a header and a list of tagged elements, one for each
// variable and perhaps compressed. Version 7.3 is HDF5, and is first converted: see matio.h.
#include "base/memory.h"
#include "base/unpack.h"
#include "coding/matrix/formats/matio.h"
#include "coding/matrix/formats/stored.h"

#include <stdio.h>
#include <string.h>

enum { HEADER_SIZE = 128, VERSION_AT = 124, VERSION_5 = 0x100, VERSION_7_3 = 0x200 };
enum { TYPE_MATRIX = 14, TYPE_COMPRESSED = 15 };
enum { CLASS_SPARSE = 5, LAST_NUMERIC_CLASS = 15, FLAG_LOGICAL = 0x200, FLAG_COMPLEX = 0x800 };

// Bytes that are still to be read, or an element's contents.
typedef struct {
    const uint8_t *at;
    size_t size;
    bool is_big_endian;
} byte_span;

typedef struct {
    stored_matrix matrices[MAX_STORED];
    char *owned[MAX_STORED];
    size_t count;
    unpack_budget budget;
} variable_list;

// Up to four bytes of contents may share the tag's eight. Others are padded to a multiple of 8,
// unless they are compressed.
static bool next_element(byte_span *rest, uint32_t *type, byte_span *contents) {
    if (rest->size < 8)
        return false;
    uint32_t tag = (uint32_t)unsigned_at(rest->at, 4, rest->is_big_endian);
    size_t start = tag >> 16 ? 4 : 8;
    size_t size = tag >> 16 ? tag >> 16 : unsigned_at(rest->at + 4, 4, rest->is_big_endian);
    if (size > (tag >> 16 ? 4 : rest->size - 8))
        return false;
    *type = tag & 0xffff;
    *contents = (byte_span){rest->at + start, size, rest->is_big_endian};
    size_t used = *type == TYPE_COMPRESSED ? start + size : (start + size + 7) / 8 * 8;
    used = used < rest->size ? used : rest->size;
    rest->at += used;
    rest->size -= used;
    return true;
}

static bool next_numbers(byte_span *rest, number_array *numbers) {
    // By the element's type; a name may be of type 16, UTF-8.
    static const char kinds[] = "-iuiuiuf-f--iu--u", sizes[] = "01122444080088001";
    uint32_t type;
    byte_span contents;
    if (!next_element(rest, &type, &contents) || type >= strlen(kinds) || kinds[type] == '-')
        return false;
    unsigned size = (unsigned)(sizes[type] - '0');
    *numbers =
        (number_array){contents.at, contents.size / size, kinds[type], size, rest->is_big_endian};
    return true;
}

// False when it is damaged. Anything but a real matrix leaves `stored` with 0 rows.
static bool parse_variable(byte_span rest, stored_matrix *stored) {
    number_array flags, sides, name;
    *stored = (stored_matrix){.layout = FULL_BY_COLUMNS};
    if (!rest.size)
        return true;
    if (!next_numbers(&rest, &flags) || flags.size != 4 || !flags.count)
        return false;
    uint64_t bits = unsigned_at(flags.bytes, 4, rest.is_big_endian), kind = bits & 0xff;
    if (kind < CLASS_SPARSE || kind > LAST_NUMERIC_CLASS || bits & FLAG_COMPLEX)
        return true;
    if (!next_numbers(&rest, &sides) || !next_numbers(&rest, &name) || sides.size != 4)
        return false;
    if (sides.count != 2 || !name.count) // MATLAB keeps its objects in a variable without a name
        return true;
    if (kind == CLASS_SPARSE) {
        stored->layout = SPARSE_BY_COLUMNS;
        if (!next_numbers(&rest, &stored->inner) || !next_numbers(&rest, &stored->outer))
            return false;
    }
    const uint8_t *tag = rest.at;
    if (!next_numbers(&rest, &stored->values))
        return false;
    // MATLAB writes a logical sparse matrix's values as bytes, but may tag them as doubles.
    if (kind == CLASS_SPARSE && bits & FLAG_LOGICAL && stored->values.size == 8 &&
        stored->outer.count &&
        (double)stored->values.count < number_at(&stored->outer, stored->outer.count - 1)) {
        size_t size =
            stored->values.bytes == tag + 8 ? unsigned_at(tag + 4, 4, rest.is_big_endian) : 4;
        stored->values = (number_array){stored->values.bytes, size, 'u', 1, false};
    }
    snprintf(stored->name, STORED_NAME_SIZE, "%.*s", (int)name.count, (const char *)name.bytes);
    stored->rows = unsigned_at(sides.bytes, 4, rest.is_big_endian);
    stored->columns = unsigned_at(sides.bytes + 4, 4, rest.is_big_endian);
    return true;
}

static bool read_variable(variable_list *list, byte_span *rest, matrix_source *source) {
    uint32_t type = 0;
    byte_span contents = {0};
    char *unpacked = NULL;
    bool whole = next_element(rest, &type, &contents);
    if (whole && type == TYPE_COMPRESSED) {
        byte_span inner = contents;
        unpacked = unpack(source->origin, PACKING_ZLIB, contents.at, contents.size, &list->budget,
                          &inner.size, source->why);
        if (!unpacked)
            return false;
        inner.at = (const uint8_t *)unpacked;
        whole = next_element(&inner, &type, &contents);
    }
    stored_matrix stored = {0};
    whole = whole && (type != TYPE_MATRIX || parse_variable(contents, &stored));
    bool is_wanted =
        whole && stored.rows && (stored.rows > 1 || source->options.variable) && stored.columns > 1;
    if (is_wanted && list->count < MAX_STORED) {
        list->matrices[list->count] = stored;
        list->owned[list->count++] = unpacked;
        return true;
    }
    free(unpacked);
    if (is_wanted)
        return source_fail(source, "it holds more than %d matrices; save H by itself", MAX_STORED);
    return whole || source_fail(source, "the file is cut off or damaged; copy it again");
}

// 0 unless the bytes start as a .mat file does.
static uint64_t version_of(const uint8_t *bytes, size_t size) {
    if (size < HEADER_SIZE || (memcmp(bytes + VERSION_AT + 2, "IM", 2) != 0 &&
                               memcmp(bytes + VERSION_AT + 2, "MI", 2) != 0))
        return 0;
    uint64_t version = unsigned_at(bytes + VERSION_AT, 2, bytes[VERSION_AT + 2] == 'M');
    return version == VERSION_5 || version == VERSION_7_3 ? version : 0;
}

static qc_matrix *read_version_5(const uint8_t *bytes, size_t size, matrix_source *source) {
    if (version_of(bytes, size) != VERSION_5) {
        source_fail(source, "this is not a .mat file of version 5 or later; save it with "
                            "save('h.mat', 'H', '-v7')");
        return NULL;
    }
    variable_list *list = NEW(variable_list);
    list->budget.limit = MATRIX_MAX_BYTES;
    byte_span rest = {bytes + HEADER_SIZE, size - HEADER_SIZE, bytes[VERSION_AT + 2] == 'M'};
    bool read = true;
    while (read && rest.size)
        read = read_variable(list, &rest, source);
    qc_matrix *matrix = read ? stored_matrix_choose(list->matrices, list->count, source) : NULL;
    for (size_t i = 0; i < list->count; i++)
        free(list->owned[i]);
    free(list);
    return matrix;
}

static bool recognises(const matrix_source *source) {
    return version_of(source->bytes, source->size) != 0;
}

static bool read(matrix_source *source, code_graph *graph) {
    size_t size = source->size;
    uint8_t *converted = NULL;
    if (version_of(source->bytes, size) == VERSION_7_3 &&
        !(converted = matio_convert(source->origin, &size, source->why)))
        return false;
    graph->matrix = read_version_5(converted ? converted : source->bytes, size, source);
    free(converted);
    return graph->matrix != NULL;
}

const matrix_reader matlab_reader = {
    .ending = ".mat", .has_variables = true, .recognises = recognises, .read = read};
