#include "base/json.h"
#include "base/memory.h"
#include "cli/commands/commands.h"
#include "design/design.h"
#include "design/relay_plan.h"
#include "radio/capacity.h"

#include <math.h>

#define LARGEST_POWER 1e30
#define DEFAULT_MARGIN_DB 0.3

typedef struct {
    relay_plan plan;
    double margin_db;
    bool fits;
    ensemble_fit fit;
    char *design_command; // NULL where the rates are beyond `code design`
} advice;

static bool read_power(const arguments *given, const char *name, double low, double *value,
                       failure *why) {
    const char *text;
    return arguments_require(given, name, &text, why) &&
           arguments_number(given, name, low, LARGEST_POWER, value, why);
}

static char *design_command(const relay_plan *plan, double margin_db) {
    double low_db = floor(100 * (plan->snr_dest_db - margin_db)) / 100;
    double high_db = floor(100 * (plan->snr_relay_db - margin_db)) / 100;
    double low = capacity_at_snr(low_db), high = capacity_at_snr(high_db);
    if (low < DESIGN_LOWEST_RATE || high > DESIGN_HIGHEST_RATE || high - low < DESIGN_LEAST_STEP)
        return NULL;
    return string_format("bilayer code design --snrs %.2f,%.2f --out fitted.yaml", low_db, high_db);
}

static json_t *fit_json(const ensemble_fit *fit) {
    return json_pack("{s:s, s:s, s:f, s:f, s:f, s:f}", "layer", fit->layer, "kind",
                     layer_kind_name(fit->kind), "rate", fit->rate, "relay_rate", fit->bin_rate,
                     "relay_margin_db", fit->relay_margin_db, "dest_margin_db",
                     fit->dest_margin_db);
}

static json_t *advice_json(const advice *self) {
    const relay_plan *plan = &self->plan;
    json_t *binary = json_pack("{s:f, s:f, s:f}", "rate", capacity_at_snr(plan->snr_relay_db),
                               "dest_rate", capacity_at_snr(plan->snr_dest_db), "bin_capacity",
                               capacity_at_snr(plan->snr_bin_db));
    return json_pack("{s:i, s:f, s:f, s:f, s:f, s:f, s:f, s:f, s:f, s:o, s:o, s:o, s:o}", "version",
                     1, "alpha", plan->alpha, "rate", plan->rate, "dest_rate", plan->dest_rate,
                     "relay_rate", plan->rate - plan->dest_rate, "direct_rate", plan->direct_rate,
                     "snr_relay_db", plan->snr_relay_db, "snr_dest_db", plan->snr_dest_db,
                     "snr_bin_db", plan->snr_bin_db, "binary", binary, "suggested_ensemble",
                     json_text(self->fits ? self->fit.name : NULL), "suggestion",
                     self->fits ? fit_json(&self->fit) : json_null(), "design_command",
                     json_text(self->design_command));
}

static void print_link(const char *link, double snr_db, double rate) {
    printf("%-24s %8.2f %9.3f %7.3f\n", link, snr_db, rate, capacity_at_snr(snr_db));
}

static void print_advice(const advice *self) {
    const relay_plan *plan = &self->plan;
    const ensemble_fit *fit = &self->fit;
    printf("Decode-and-forward carries %.3f bits a symbol; the direct link alone, %.3f.\n"
           "The source gives the new frame alpha = %.3f of its power.\n"
           "The relay sends a bin of %.3f bits a symbol.\n\n",
           plan->rate, plan->direct_rate, plan->alpha, plan->rate - plan->dest_rate);
    printf("%-24s %8s %9s %7s\n", "limits", "SNR, dB", "Gaussian", "binary");
    print_link("frame at the relay", plan->snr_relay_db, plan->rate);
    print_link("frame at the destination", plan->snr_dest_db, plan->dest_rate);
    print_link("bin at the destination", plan->snr_bin_db,
               log2(1 + pow(10, plan->snr_bin_db / 10)) / 2);
    if (self->fits)
        printf("\nBuilt-in ensemble %s fits, at rate %.3f with a bin of %.3f (layer %s%s).\n"
               "It has %.2f dB to spare at the relay and %.2f dB at the destination.\n",
               fit->name, fit->rate, fit->bin_rate, fit->layer,
               fit->kind == LAYER_LENGTHENED ? ", forward: upper-syndrome" : "",
               fit->relay_margin_db, fit->dest_margin_db);
    else
        printf("\nNo built-in ensemble fits with %g dB to spare.\n", self->margin_db);
    if (self->design_command)
        printf("For a code made to measure: %s\n", self->design_command);
}

static bool run(const arguments *given, failure *why) {
    relay_channel channel = {0};
    advice result = {.margin_db = DEFAULT_MARGIN_DB};
    if (!read_power(given, "source-power", 1 / LARGEST_POWER, &channel.source_power, why) ||
        !read_power(given, "relay-power", 1 / LARGEST_POWER, &channel.relay_power, why) ||
        !read_power(given, "n1", 1 / LARGEST_POWER, &channel.n1, why) ||
        !read_power(given, "n2", 0, &channel.n2, why) ||
        !arguments_number(given, "margin", 0, 20, &result.margin_db, why))
        return false;
    result.plan = relay_plan_of(channel);
    result.fits = relay_plan_suggest(&result.plan, result.margin_db, &result.fit);
    result.design_command = design_command(&result.plan, result.margin_db);
    if (arguments_has(given, "json"))
        json_print(advice_json(&result));
    else
        print_advice(&result);
    free(result.design_command);
    return true;
}

const command command_plan = {
    .name = "bilayer plan",
    .summary = "Find the best rate and power split of a Gaussian relay channel",
    .details = "The relay hears the source in noise N1. The destination hears both in noise\n"
               "N1 + N2. Powers and noise variances are linear, not in dB, and in any one unit.",
    .example = "bilayer plan --source-power 2 --relay-power 1 --n1 1 --n2 3",
    .options =
        (const option_spec[]){
            {"source-power", "P", "The source's power"},
            {"relay-power", "P1", "The relay's power"},
            {"n1", "N1", "The noise variance at the relay"},
            {"n2", "N2", "The further noise variance at the destination"},
            {"margin", "DB", "What a suggested code must have to spare (default 0.3)"},
            JSON_OPTION,
            {0},
        },
    .run = run,
};
