#include "cli/code/operand.h"
#include "cli/code/summary.h"
#include "cli/commands/commands.h"
#include "coding/matrix/formats/matrix_file.h"

static bool run(const arguments *given, failure *why) {
    const char *path;
    matrix_format format;
    if (!arguments_require(given, "out", &path, why))
        return false;
    if (matrix_format_of(path, &format))
        return fail_input(why,
                          "%s would be a code file under a matrix's name; end it in .code, or "
                          "use `bilayer code export`",
                          path);
    code *built = code_operand_open(given, why);
    bool saved = built && code_save(built, path, why);
    if (saved) {
        json_t *summary = json_pack("{so}", "file", json_text(path));
        json_object_update_new(summary, code_summary(built));
        code_summary_print(summary, arguments_has(given, "json"));
    }
    code_destroy(built);
    return saved;
}

const command command_code_build = {
    .name = "bilayer code build",
    .operands = "NAME-OR-FILE",
    .max_operands = 1,
    .summary = "Build a code from an ensemble or a matrix, and save it",
    .details = "A topology names the result as `file`. It is the code that the same ensemble,\n"
               "length and seed give in a topology, and it keeps that graph in later versions.",
    .example = "bilayer code build A --length 10000 --out a.code",
    .options = (const option_spec[]){{"out", "FILE", "Where to save the code (required)"},
                                     LENGTH_OPTION("default 100000"),
                                     SEED_OPTION,
                                     EXTRA_PARITY_OPTION,
                                     MATRIX_AND_STANDARD_OPTIONS,
                                     JSON_OPTION,
                                     {0}},
    .run = run,
};
