#include "cli/code/ladder_summary.h"
#include "cli/code/operand.h"
#include "cli/code/summary.h"
#include "cli/commands/commands.h"

static json_t *describe_ensemble(const char *name_or_path, failure *why) {
    ensemble *source = ensemble_open(name_or_path, why);
    json_t *summary = source ? ensemble_summary(source) : NULL;
    ensemble_destroy(source);
    return summary;
}

static json_t *describe_code(const code_spec *spec, bool with_ladder, failure *why) {
    code *source = code_open(spec, why);
    json_t *summary = source ? code_summary(source) : NULL;
    if (summary && with_ladder)
        json_object_set_new(summary, "ladder", ladder_summary(source));
    code_destroy(source);
    return summary;
}

static bool run(const arguments *given, failure *why) {
    code_spec spec;
    if (!code_operand_read(given, &spec, why))
        return false;
    bool is_finite = !spec.ensemble || arguments_has(given, "length");
    if (!is_finite && arguments_has(given, "seed"))
        return fail_input(why, "--seed picks a code of some length; add --length");
    bool with_ladder = arguments_has(given, "ladder"), as_json = arguments_has(given, "json");
    if (!is_finite && with_ladder)
        return fail_input(why, "a ladder belongs to a code of some length; add --length");
    json_t *summary =
        is_finite ? describe_code(&spec, with_ladder, why) : describe_ensemble(spec.ensemble, why);
    if (!summary)
        return false;
    json_t *table = as_json ? NULL : json_incref(json_object_get(summary, "ladder"));
    if (table)
        json_object_del(summary, "ladder");
    code_summary_print(summary, as_json);
    if (table)
        ladder_summary_print(table);
    json_decref(table);
    return true;
}

const command command_code_info = {
    .name = "bilayer code info",
    .operands = "NAME-OR-FILE",
    .max_operands = 1,
    .summary = "Describe an ensemble, a standard's code, a matrix or a built code",
    .details = "For a matrix, nr, wifi or a file from `bilayer code build`, it gives the\n"
               "length, rank, rate, girth and fingerprint. For an ensemble it gives the rates\n"
               "and stated thresholds or, with --length, describes the code of that length.",
    .example = "bilayer code info A --length 10000",
    .options =
        (const option_spec[]){LENGTH_OPTION("default: build no code"),
                              SEED_OPTION,
                              EXTRA_PARITY_OPTION,
                              MATRIX_AND_STANDARD_OPTIONS,
                              {"ladder", NULL, "Also list the rungs for `forward: rateless`"},
                              JSON_OPTION,
                              {0}},
    .run = run,
};
