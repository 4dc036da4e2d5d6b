#include "cli/code/operand.h"

#include "coding/construct/construct.h"
#include "coding/matrix/formats/matrix_file.h"
#include "coding/storage/code_file.h"

#include <ctype.h>
#include <string.h>
#include <sys/stat.h>

enum { DEFAULT_LENGTH = 100000, DEFAULT_SEED = 1 };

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

static void classify(const char *operand, code_spec *spec) {
    char start[CODE_FILE_MAGIC_BYTES] = {0};
    const char *ending = strrchr(operand, '.');
    matrix_format format;
    bool is_file = !ensemble_is_built_in(operand) && read_start(operand, start, sizeof start);
    bool has_code_ending = ending && strcasecmp(ending, ".code") == 0;
    if (has_code_ending || memcmp(start, CODE_FILE_MAGIC, sizeof start) == 0)
        spec->file = operand;
    else if (matrix_format_of(operand, &format) || (is_file && isdigit((unsigned char)start[0])))
        spec->matrix = operand; // under another ending, its reader says how to rename it
    else
        spec->ensemble = operand;
}

bool code_name_read(const char *operand, const arguments *given, code_spec *spec, failure *why) {
    uint64_t length = DEFAULT_LENGTH, extra_parity = 0;
    *spec = (code_spec){.seed = DEFAULT_SEED};
    classify(operand, spec);
    if (!arguments_count(given, "length", CONSTRUCT_MIN_LENGTH, CONSTRUCT_MAX_LENGTH, &length,
                         why) ||
        !arguments_count(given, "seed", 0, UINT64_MAX, &spec->seed, why) ||
        !arguments_count(given, "extra-parity", 1, MATRIX_MAX_SIDE, &extra_parity, why))
        return false;
    if (!spec->ensemble && arguments_has(given, "length"))
        return fail_input(why, "%s has a length of its own; leave out --length", operand);
    if (!spec->matrix && extra_parity)
        return fail_input(why, "%s is no .alist or .qc file; leave out --extra-parity", operand);
    if (!spec->ensemble && !extra_parity && arguments_has(given, "seed"))
        return fail_input(why, "%s leaves nothing for --seed to pick; leave it out", operand);
    spec->length = spec->ensemble ? (uint32_t)length : 0;
    spec->extra_parity = (uint32_t)extra_parity;
    return true;
}

bool code_operand_read(const arguments *given, code_spec *spec, failure *why) {
    return code_name_read(arguments_operand(given, 0), given, spec, why);
}

code *code_operand_open(const arguments *given, failure *why) {
    code_spec spec;
    return code_operand_read(given, &spec, why) ? code_open(&spec, why) : NULL;
}
