#include "base/json.h"
#include "base/log.h"
#include "base/memory.h"
#include "cli/commands/commands.h"
#include "design/evolution/threshold.h"

#include <math.h>

// A file's figure may be rounded, or come from another program.
#define STATED_TOLERANCE_DB 0.05

static ensemble *open_regular(const arguments *given, failure *why) {
    double degrees[2];
    size_t count = 2;
    if (!arguments_numbers(given, "regular", NULL, 2, ENSEMBLE_MAX_DEGREE, degrees, &count, why))
        return NULL;
    if (count != 2 || degrees[0] != floor(degrees[0]) || degrees[1] != floor(degrees[1]) ||
        degrees[0] >= degrees[1]) {
        failure_set(why, STATUS_BAD_INPUT,
                    "--regular takes a bit degree and a larger check degree, such as 3,6");
        return NULL;
    }
    char *text = string_format("{version: %d, lambda: {%g: 1}, check_degree: %g}", ENSEMBLE_VERSION,
                               degrees[0], degrees[1]);
    ensemble *regular = ensemble_parse("regular", text, why);
    free(text);
    return regular;
}

static void compare_with_stated(const char *what, double stated_db, const threshold *found) {
    if (fabs(stated_db - found->threshold_db) > STATED_TOLERANCE_DB)
        log_warning("the file states %g dB for '%s', but the threshold is %.3f dB; correct its "
                    "threshold_db",
                    stated_db, what, found->threshold_db);
}

static bool run(const arguments *given, failure *why) {
    const char *name = arguments_operand(given, 0);
    if (!name == !arguments_has(given, "regular"))
        return fail_input(why, "give either an ensemble's name or file, or --regular DV,DC");
    ensemble *source = name ? ensemble_open(name, why) : open_regular(given, why);
    if (!source)
        return false;
    threshold_report report = threshold_report_of(source);
    compare_with_stated(source->name, source->threshold_db, &report.base);
    for (unsigned i = 0; i < source->layer_count; i++)
        compare_with_stated(source->layers[i].name, source->layers[i].threshold_db,
                            &report.alone[i]);
    if (arguments_has(given, "json"))
        json_print(threshold_report_json(source, &report));
    else
        threshold_report_print(source, &report);
    ensemble_destroy(source);
    return true;
}

const command command_code_threshold = {
    .name = "bilayer code threshold",
    .operands = "[NAME-OR-FILE]",
    .max_operands = 1,
    .summary = "Compute an ensemble's decoding thresholds by density evolution",
    .details = "Gives the lowest SNR (1/sigma^2, in dB) at which an endless code decodes: at the\n"
               "relay, and at the destination with each layer. A code of 100,000 bits needs about\n"
               "0.3 dB more.",
    .example = "bilayer code threshold A",
    .options =
        (const option_spec[]){
            {"regular", "DV,DC", "Take the regular ensemble with these bit and check degrees"},
            JSON_OPTION,
            {0},
        },
    .run = run,
};
