#include "coding/matrix/formats/stored.h"

#include "coding/matrix/formats/entries.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

uint64_t unsigned_at(const uint8_t *bytes, unsigned size, bool is_big_endian) {
    uint64_t value = 0;
    for (unsigned i = 0; i < size; i++)
        value = value << 8 | bytes[is_big_endian ? i : size - 1 - i];
    return value;
}

double number_at(const number_array *array, size_t index) {
    uint64_t bits =
        unsigned_at(array->bytes + index * array->size, array->size, array->is_big_endian);
    if (array->kind == 'f' && array->size == sizeof(float)) {
        float value;
        memcpy(&value, &(uint32_t){(uint32_t)bits}, sizeof value);
        return value;
    }
    if (array->kind == 'f') {
        double value;
        memcpy(&value, &bits, sizeof value);
        return value;
    }
    uint64_t all = UINT64_MAX >> (64 - 8 * array->size);
    bool is_negative = array->kind == 'i' && bits > all / 2;
    return is_negative ? -1 - (double)(all - bits) : (double)bits;
}

static bool refuse_damage(failure *why) {
    return fail_input(why, "the matrix's arrays do not fit its sizes; save it again");
}

static bool add_full(const stored_matrix *stored, matrix_entries *entries, failure *why) {
    bool by_rows = stored->layout == FULL_BY_ROWS;
    uint64_t lines = by_rows ? stored->rows : stored->columns;
    uint64_t length = by_rows ? stored->columns : stored->rows;
    if (stored->values.count != lines * length)
        return refuse_damage(why);
    for (uint64_t line = 0; line < lines; line++)
        for (uint64_t i = 0; i < length; i++) {
            double value = number_at(&stored->values, line * length + i);
            if (value != 0 && !entries_add(entries, (double)(by_rows ? line : i),
                                           (double)(by_rows ? i : line), value, why))
                return false;
        }
    return true;
}

static bool add_compressed(const stored_matrix *stored, matrix_entries *entries, failure *why) {
    bool by_rows = stored->layout == SPARSE_BY_ROWS;
    uint64_t lines = by_rows ? stored->rows : stored->columns;
    if (stored->outer.count != lines + 1 || number_at(&stored->outer, 0) != 0)
        return refuse_damage(why);
    for (size_t line = 0, i = 0; line < lines; line++) {
        double end = number_at(&stored->outer, line + 1);
        if (!(end >= (double)i && end <= (double)stored->inner.count &&
              end <= (double)stored->values.count))
            return refuse_damage(why);
        for (; i < (size_t)end; i++) {
            double other = number_at(&stored->inner, i);
            if (!entries_add(entries, by_rows ? (double)line : other,
                             by_rows ? other : (double)line, number_at(&stored->values, i), why))
                return false;
        }
    }
    return true;
}

static bool add_pairs(const stored_matrix *stored, matrix_entries *entries, failure *why) {
    if (stored->outer.count != stored->values.count || stored->inner.count != stored->values.count)
        return refuse_damage(why);
    for (size_t i = 0; i < stored->values.count; i++)
        if (!entries_add(entries, number_at(&stored->outer, i), number_at(&stored->inner, i),
                         number_at(&stored->values, i), why))
            return false;
    return true;
}

qc_matrix *stored_matrix_read(const stored_matrix *stored, matrix_source *source) {
    bool is_full = stored->layout == FULL_BY_ROWS || stored->layout == FULL_BY_COLUMNS;
    matrix_entries *entries = entries_create(stored->rows, stored->columns, is_full, source->why);
    bool added = entries &&
                 (is_full                          ? add_full
                  : stored->layout == SPARSE_PAIRS ? add_pairs
                                                   : add_compressed)(stored, entries, source->why);
    if (!added)
        failure_prefix(source->why, "%s", source->origin);
    qc_matrix *matrix = added ? entries_finish(entries, source) : NULL;
    entries_destroy(entries);
    return matrix;
}

qc_matrix *stored_matrix_choose(const stored_matrix *list, size_t count, matrix_source *source) {
    const char *wanted = source->options.variable;
    const stored_matrix *first = NULL;
    char names[600] = "";
    size_t found = 0, used = 0;
    for (const stored_matrix *stored = list; stored < list + count; stored++) {
        if (wanted && strcmp(stored->name, wanted) == 0)
            return stored_matrix_read(stored, source);
        if (stored->rows < 2 || stored->columns < 2)
            continue;
        first = !found++ || strcmp(stored->name, "H") == 0 ? stored : first;
        if (used < sizeof names)
            used += (size_t)snprintf(names + used, sizeof names - used,
                                     "%s%s (%" PRIu64 " by %" PRIu64 ")", used ? ", " : "",
                                     stored->name, stored->rows, stored->columns);
    }
    if (found == 1 && !wanted)
        return stored_matrix_read(first, source);
    if (!found)
        source_fail(source,
                    "it holds no matrix of real numbers; save H by itself, and not inside a "
                    "struct, a cell or an object");
    else if (wanted)
        source_fail(source, "it has no matrix '%.60s'; its matrices are: %s", wanted, names);
    else
        source_fail(source,
                    "it holds %zu matrices: %s. Pick the parity-check matrix, as in "
                    "'variable: %s' or --variable %s",
                    found, names, first->name, first->name);
    return NULL;
}
