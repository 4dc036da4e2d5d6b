#include "cli/code/operand.h"

#include "base/memory.h"
#include "coding/construct/construct.h"
#include "coding/matrix/formats/matrix_file.h"
#include "coding/spec.h"
#include "coding/standards/nr.h"

#include <strings.h>

enum { DEFAULT_LENGTH = 100000, DEFAULT_SEED = 1 };
enum { ENSEMBLE = 1, MATRIX = 2, NR = 4, WIFI = 8, BUILT = 16, UNCODED = 32 };

static unsigned kind_of(const code_spec *spec) {
    if (spec->standard)
        return spec->standard == STANDARD_NR     ? NR
               : spec->standard == STANDARD_WIFI ? WIFI
                                                 : UNCODED;
    return spec->ensemble ? ENSEMBLE : spec->matrix ? MATRIX : BUILT;
}

static bool check_options(const char *operand, const arguments *given, unsigned kind,
                          failure *why) {
    static const struct {
        const char *name;
        unsigned allowed, needed; // by these kinds of code
        const char *otherwise;
    } options[] = {
        {"length", ENSEMBLE | NR | WIFI | UNCODED, NR | WIFI | UNCODED, "has a length of its own"},
        {"extra-parity", MATRIX | NR | WIFI, 0, "is no .alist or .qc file, and no standard"},
        {"information-bits", NR, NR, "is no NR code"},
        {"base-graph", NR, 0, "is no NR code"},
        {"rv", NR, 0, "is no NR code"},
        {"rate", WIFI, WIFI, "is no Wi-Fi code"},
        {"lifting", MATRIX | NR, 0, "has a lifting size of its own"},
        {"variable", MATRIX, 0, "is not a matrix file"},
        {"punctured", MATRIX | WIFI, 0, "is not a matrix or Wi-Fi code"},
        {"shortened", MATRIX | WIFI, 0, "is not a matrix or Wi-Fi code"},
        {"crc", MATRIX | NR | WIFI | UNCODED, 0, "is not a matrix or standard"},
    };
    for (size_t i = 0; i < COUNT_OF(options); i++) {
        bool has = arguments_has(given, options[i].name);
        if (has && !(options[i].allowed & kind))
            return fail_input(why, "%s %s; leave out --%s", operand, options[i].otherwise,
                              options[i].name);
        if (!has && options[i].needed & kind)
            return fail_input(why, "%s needs --%s, as in: %s", operand, options[i].name,
                              kind == NR     ? "nr --information-bits 500 --length 1000"
                              : kind == WIFI ? "wifi --length 648 --rate 5/6"
                                             : "uncoded --length 12000");
    }
    bool has_choice = kind == ENSEMBLE || (kind != NR && arguments_has(given, "extra-parity"));
    if (!has_choice && arguments_has(given, "seed"))
        return fail_input(why, "%s leaves nothing for --seed to pick; leave it out", operand);
    return true;
}

static bool read_count(const arguments *given, const char *name, uint32_t low, uint32_t high,
                       uint32_t *count, failure *why) {
    uint64_t value = *count;
    bool valid = arguments_count(given, name, low, high, &value, why);
    *count = (uint32_t)value;
    return valid;
}

static bool read_texts(const arguments *given, code_spec *spec, failure *why) {
    const char *rate = arguments_text(given, "rate"), *crc = arguments_text(given, "crc");
    spec->variable = arguments_text(given, "variable");
    spec->punctured = arguments_text(given, "punctured");
    spec->shortened = arguments_text(given, "shortened");
    spec->no_crc = crc && strcasecmp(crc, "false") == 0;
    if (crc && !spec->no_crc && strcasecmp(crc, "true") != 0)
        return fail_input(why, "--crc takes true or false, not '%s'", crc);
    return !rate || code_rate_read(rate, &spec->rate) ||
           fail_input(why, "--rate takes 1/2, 2/3, 3/4 or 5/6, not '%s'", rate);
}

bool code_name_read(const char *operand, const arguments *given, code_spec *spec, failure *why) {
    const char *standard = arguments_text(given, "standard");
    *spec = (code_spec){.seed = DEFAULT_SEED};
    if (standard && arguments_operand_count(given))
        return fail_input(why, "--standard takes the place of %s; leave one out", operand);
    if (standard && !code_standard_read(standard, &spec->standard))
        return fail_input(why, "--standard takes nr, wifi or uncoded, not '%s'", standard);
    if (!standard)
        code_spec_classify(operand, spec);
    spec->length = spec->ensemble ? DEFAULT_LENGTH : 0;
    return read_count(given, "length", spec->standard ? 1 : CONSTRUCT_MIN_LENGTH,
                      CONSTRUCT_MAX_LENGTH, &spec->length, why) &&
           arguments_count(given, "seed", 0, UINT64_MAX, &spec->seed, why) &&
           read_count(given, "extra-parity", 1, MATRIX_MAX_SIDE, &spec->extra_parity, why) &&
           check_options(standard ? standard : operand, given, kind_of(spec), why) &&
           read_count(given, "information-bits", NR_LEAST_INFORMATION_BITS,
                      NR_MOST_INFORMATION_BITS, &spec->information_bits, why) &&
           read_count(given, "base-graph", 1, 2, &spec->base_graph, why) &&
           read_count(given, "rv", 0, NR_LAST_RV, &spec->rv, why) &&
           read_count(given, "lifting", 1, MATRIX_MAX_SIDE, &spec->lifting, why) &&
           read_texts(given, spec, why);
}

bool code_operand_read(const arguments *given, code_spec *spec, failure *why) {
    if (!arguments_operand_count(given) && !arguments_has(given, "standard"))
        return fail_input(why, "missing NAME-OR-FILE: name an ensemble, nr, wifi, a matrix or a "
                               "built code; see --help");
    return code_name_read(arguments_operand(given, 0), given, spec, why);
}

code *code_operand_open(const arguments *given, failure *why) {
    code_spec spec;
    return code_operand_read(given, &spec, why) ? code_open(&spec, why) : NULL;
}
