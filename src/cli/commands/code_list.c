#include "cli/code/summary.h"
#include "cli/commands/commands.h"

#include <math.h>

static void print_code(const char *kind, double rate, double threshold_db) {
    printf("%-13s %.4f  ", kind, rate);
    if (isnan(threshold_db))
        printf("%9s  ", "-");
    else
        printf("%6.2f dB  ", threshold_db);
}

static void print_ensemble(const ensemble *entry) {
    printf("%-16s ", entry->name);
    print_code(entry->layer_count ? "base code" : "conventional", ensemble_rate(entry, 0),
               entry->threshold_db);
    code_summary_print_text(entry->description);
    for (unsigned i = 0; i < entry->layer_count; i++) {
        const ensemble_layer *layer = &entry->layers[i];
        printf("%-16s ", "");
        print_code(layer_kind_name(layer->kind), ensemble_rate(entry, 1U << i),
                   layer->threshold_db);
        printf("  with layer %s\n", layer->name);
    }
}

static bool run(const arguments *given, failure *why) {
    (void)why;
    json_t *list = arguments_has(given, "json") ? json_array() : NULL;
    if (!list)
        printf("%-16s %-13s %-6s  %s  %s\n", "NAME", "KIND", "RATE", "THRESHOLD", "DESCRIPTION");
    ensemble *entry;
    for (size_t i = 0; (entry = ensemble_open_built_in(i)); i++) {
        if (list)
            json_array_append_new(list, ensemble_summary(entry));
        else
            print_ensemble(entry);
        ensemble_destroy(entry);
    }
    if (list)
        json_print(json_pack("{so}", "ensembles", list));
    return true;
}

const command command_code_list = {
    .name = "bilayer code list",
    .summary = "List the built-in ensembles",
    .details = "A relay decodes the base code. A receiver that has the relay's bin decodes the\n"
               "code of that layer, at its lower rate and threshold.",
    .example = "bilayer code list",
    .options = (const option_spec[]){JSON_OPTION, {0}},
    .run = run,
};
