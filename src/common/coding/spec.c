#include "coding/spec.h"

#include "base/document/keys.h"
#include "base/memory.h"
#include "base/text.h"
#include "base/text_builder.h"
#include "coding/matrix/formats/matrix_file.h"
#include "coding/standards/nr.h"
#include "coding/storage/code_file.h"

#include <inttypes.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

enum { MAX_LENGTH = 1 << 24 };

static const char *const STANDARD_NAMES[] = {"nr", "wifi", "uncoded", NULL}; // from STANDARD_NR on

#define KINDS "ensemble", "matrix", "standard", "file", "fountain"
#define NR_KEYS "information_bits", "base_graph", "rv"
#define MATRIX_KEYS "lifting", "variable", "punctured", "shortened", "crc"

const char *code_standard_name(code_standard standard) {
    return standard == STANDARD_NONE ? NULL : STANDARD_NAMES[standard - STANDARD_NR];
}

bool code_standard_read(const char *name, code_standard *standard) {
    for (int i = 0; STANDARD_NAMES[i]; i++)
        if (strcasecmp(name, STANDARD_NAMES[i]) == 0) {
            *standard = (code_standard)(STANDARD_NR + i);
            return true;
        }
    return false;
}

bool code_rate_read(const char *text, double *rate) {
    char *copy = string_copy(text), *bar = strchr(copy, '/');
    double above = 0, below = 1;
    if (bar)
        *bar = '\0';
    bool valid = text_number(copy, NULL, &above) && (!bar || text_number(bar + 1, NULL, &below)) &&
                 above > 0 && above <= below;
    free(copy);
    if (valid)
        *rate = above / below;
    return valid;
}

static bool read_count(const document *map, const char *key, uint32_t low, uint32_t high,
                       uint32_t *count, failure *why) {
    uint64_t value = 0;
    bool valid = document_count(document_get(map, key), low, high, &value, why);
    *count = (uint32_t)value;
    return valid;
}

static bool require(const document *map, const char *key, const char *example, failure *why) {
    return document_get(map, key) ||
           fail_at(map, why, "this standard's code needs '%s'; add it, such as '%s: %s'", key, key,
                   example);
}

static bool read_length(const document *map, code_spec *spec, failure *why) {
    const document *length = document_get(map, "length");
    if (!length)
        return fail_at(map, why,
                       "code '%s' needs a length; add 'length: 100000', or 'length: auto' to fit a "
                       "relay's message",
                       map->key ? map->key : "");
    bool automatic = length->text && strcasecmp(length->text, "auto") == 0;
    return automatic || read_count(map, "length", 1, MAX_LENGTH, &spec->length, why);
}

static void write_bit_list(const document *list, FILE *out) {
    uint64_t bit;
    if (list->kind != DOC_SCALAR) {
        fputc(list->kind == DOC_LIST ? '[' : '{', out);
        for (size_t i = 0; i < list->count; i++) {
            fputs(i ? ", " : "", out);
            write_bit_list(list->children[i], out);
        }
        fputc(list->kind == DOC_LIST ? ']' : '}', out);
    } else if (list->text && text_count(list->text, &bit)) {
        fprintf(out, "%" PRIu64, bit);
    } else {
        fputs(list->text ? list->text : "null", out);
    }
}

static char *bit_list_text(const document *list) {
    if (!list)
        return NULL;
    text_builder text;
    write_bit_list(list, text_builder_open(&text));
    return text_builder_close(&text);
}

static bool read_matrix_keys(const document *map, code_spec *spec, failure *why) {
    bool crc = true;
    spec->punctured = bit_list_text(document_get(map, "punctured"));
    spec->shortened = bit_list_text(document_get(map, "shortened"));
    if (!document_flag(document_get(map, "crc"), &crc, why))
        return false;
    spec->no_crc = !crc;
    return read_count(map, "lifting", 1, MATRIX_MAX_SIDE, &spec->lifting, why) &&
           document_text(document_get(map, "variable"), &spec->variable, why);
}

static bool read_nr(const document *map, code_spec *spec, failure *why) {
    return forbid_keys(map, KEYS("rate"), "of an NR code is information_bits over length", why) &&
           forbid_keys(map, KEYS("punctured", "shortened"),
                       "is fixed by NR's rate matching, from information_bits, length and rv",
                       why) &&
           forbid_keys(map, KEYS("seed"), "has nothing to pick in an NR code", why) &&
           require(map, "information_bits", "500", why) && require(map, "length", "1000", why) &&
           read_count(map, "information_bits", 1, MAX_LENGTH, &spec->information_bits, why) &&
           read_count(map, "base_graph", 1, 2, &spec->base_graph, why) &&
           read_count(map, "rv", 0, NR_LAST_RV, &spec->rv, why);
}

static bool read_wifi(const document *map, code_spec *spec, failure *why) {
    const document *rate = document_get(map, "rate");
    const char *text = "";
    return forbid_keys(map, KEYS(NR_KEYS, "lifting"),
                       "is not for a Wi-Fi code, which its length and rate fix", why) &&
           require(map, "length", "648", why) && require(map, "rate", "5/6", why) &&
           document_text(rate, &text, why) &&
           (code_rate_read(text, &spec->rate) ||
            fail_at(rate, why, "'%.40s' is not a rate; write 1/2, 2/3, 3/4 or 5/6", text));
}

static bool read_uncoded(const document *map, failure *why) {
    return forbid_keys(
               map,
               KEYS(NR_KEYS, "rate", "lifting", "punctured", "shortened", "seed", "extra_parity"),
               "is not for uncoded frames, which have only a length", why) &&
           require(map, "length", "12000", why);
}

static bool read_standard(const document *map, const document *kind, code_spec *spec,
                          failure *why) {
    int choice = 0;
    if (!document_choice(kind, STANDARD_NAMES, &choice, why))
        return false;
    spec->standard = (code_standard)(STANDARD_NR + choice);
    return forbid_keys(map, KEYS("variable"), "is only for a matrix file", why) &&
           (spec->standard == STANDARD_NR     ? read_nr(map, spec, why)
            : spec->standard == STANDARD_WIFI ? read_wifi(map, spec, why)
                                              : read_uncoded(map, why)) &&
           read_count(map, "length", 1, MAX_LENGTH, &spec->length, why) &&
           read_matrix_keys(map, spec, why);
}

static bool read_fountain(const document *map, const document *kind, code_spec *spec,
                          failure *why) {
    if (!document_flag(kind, &spec->fountain, why))
        return false;
    if (!spec->fountain)
        return fail_at(kind, why, "write 'fountain: true', or name an ensemble, matrix or file");
    if (!document_get(map, "rate"))
        return fail_at(map, why, "a fountain code needs a rate; add one, such as 'rate: 0.7'");
    return document_number(document_get(map, "rate"), NULL, 0.001, 1, &spec->rate, why) &&
           read_length(map, spec, why);
}

static bool read_kind(const document *map, const document *kind, code_spec *spec, failure *why) {
    if (strcmp(kind->key, "standard") == 0)
        return read_standard(map, kind, spec, why);
    bool is_matrix = strcmp(kind->key, "matrix") == 0;
    if (!forbid_keys(map, KEYS(NR_KEYS), "is only for 'standard: nr'", why) ||
        (!is_matrix &&
         !forbid_keys(map, KEYS(MATRIX_KEYS), "is only for a matrix or a standard's code", why)))
        return false;
    if (strcmp(kind->key, "fountain") == 0)
        return read_fountain(map, kind, spec, why);
    if (!forbid_keys(map, KEYS("rate"), "is only for a fountain code or 'standard: wifi'", why))
        return false;
    if (is_matrix)
        return forbid_keys(map, KEYS("length"), "is fixed by the matrix", why) &&
               document_text(kind, &spec->matrix, why) && read_matrix_keys(map, spec, why);
    if (strcmp(kind->key, "ensemble") == 0)
        return forbid_keys(map, KEYS("extra_parity"),
                           "is only for a matrix or fountain, as an ensemble has its own layers",
                           why) &&
               document_text(kind, &spec->ensemble, why) && read_length(map, spec, why);
    return forbid_keys(map, KEYS("length", "seed", "extra_parity"), "is fixed by the code file",
                       why) &&
           document_text(kind, &spec->file, why);
}

bool code_spec_read(const document *map, code_spec *spec, failure *why) {
    const document *kind;
    *spec = (code_spec){.seed = 1};
    if (!document_check_keys(
            map, KEYS(KINDS, "length", "seed", "rate", "extra_parity", NR_KEYS, MATRIX_KEYS),
            why) ||
        !find_one_of(map, KEYS(KINDS), &kind, why) ||
        !document_count(document_get(map, "seed"), 0, UINT64_MAX, &spec->seed, why) ||
        !read_count(map, "extra_parity", 0, MAX_LENGTH, &spec->extra_parity, why))
        return false;
    if (!kind)
        return fail_at(map, why,
                       "code '%s' needs one of ensemble, matrix, standard, file and fountain",
                       map->key ? map->key : "");
    return read_kind(map, kind, spec, why);
}

void code_spec_release(code_spec *spec) {
    free((char *)spec->punctured);
    free((char *)spec->shortened);
    spec->punctured = spec->shortened = NULL;
}

// Leaves a pipe unread. Returns the number of bytes.
static size_t read_start(const char *path, char *start, size_t size) {
    struct stat facts;
    FILE *file = stat(path, &facts) == 0 && S_ISREG(facts.st_mode) ? fopen(path, "rbe") : NULL;
    if (!file)
        return 0;
    size_t count = fread(start, 1, size, file);
    fclose(file);
    return count;
}

void code_spec_classify(const char *name, code_spec *spec) {
    char start[CODE_FILE_MAGIC_BYTES] = {0};
    const char *ending = strrchr(name, '.');
    bool is_file = !ensemble_is_built_in(name) && read_start(name, start, sizeof start);
    if (!is_file && code_standard_read(name, &spec->standard))
        return;
    bool has_code_ending = ending && strcasecmp(ending, ".code") == 0;
    if (has_code_ending || memcmp(start, CODE_FILE_MAGIC, sizeof start) == 0)
        spec->file = name;
    else if (!ensemble_is_built_in(name) && matrix_file_is_matrix(name))
        spec->matrix = name;
    else
        spec->ensemble = name;
}

char *code_spec_label(const code_spec *spec) {
    const uint64_t numbers[] = {spec->standard,
                                spec->fountain,
                                spec->length,
                                spec->extra_parity,
                                spec->min_payload_bits,
                                spec->seed,
                                spec->base_graph,
                                spec->information_bits,
                                spec->rv,
                                spec->lifting,
                                spec->no_crc};
    const char *const texts[] = {spec->ensemble, spec->matrix,    spec->file,
                                 spec->variable, spec->punctured, spec->shortened};
    text_builder text;
    FILE *out = text_builder_open(&text);
    fprintf(out, "%a", spec->rate);
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        fprintf(out, " %" PRIu64, numbers[i]);
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        fprintf(out, " %zu:%s", texts[i] ? strlen(texts[i]) : 0, texts[i] ? texts[i] : "");
    return text_builder_close(&text);
}
