#include "design/evolution/threshold.h"

#include "base/json.h"
#include "design/evolution/evolution.h"
#include "design/evolution/stability.h"
#include "radio/capacity.h"

#include <math.h>
#include <stdio.h>

#define STEPS_PER_DB 1000.0
#define WORKING_MARGIN_DB 0.5

static bool decodes(const graph_view *graph, long step) {
    return isfinite(evolve_densities(graph, (double)step / STEPS_PER_DB, THRESHOLD_ERROR,
                                     THRESHOLD_ITERATIONS, NULL));
}

// The search ends, because from 15 dB on the channel alone meets the error target.
static double search(const graph_view *graph, double limit_db) {
    long low = lround(limit_db * STEPS_PER_DB), reach = 128;
    for (; !decodes(graph, low + reach); reach *= 2)
        low += reach;
    for (; reach > 1; reach /= 2)
        low += decodes(graph, low + reach / 2) ? 0 : reach / 2;
    return (double)(low + 1) / STEPS_PER_DB;
}

threshold threshold_of(const ensemble *source, unsigned layer_mask) {
    graph_view graph = view_create(source, layer_mask);
    stability last_errors = stability_of(&graph);
    threshold found = {.rate = ensemble_rate(source, layer_mask)};
    found.limit_db = capacity_limit_db(found.rate);
    found.threshold_db = search(&graph, found.limit_db);
    found.stability_db = stability_limit_db(&last_errors);
    found.iterations = ceil(evolve_densities(&graph, found.threshold_db + WORKING_MARGIN_DB,
                                             THRESHOLD_ERROR, THRESHOLD_ITERATIONS, NULL));
    view_release(&graph);
    return found;
}

threshold_report threshold_report_of(const ensemble *source) {
    unsigned all = (1U << source->layer_count) - 1;
    threshold_report report = {
        .base = threshold_of(source, 0),
        .has_together = source->layer_count > 1 && ensemble_rate(source, all) > 0,
    };
    for (unsigned i = 0; i < source->layer_count; i++)
        report.alone[i] = threshold_of(source, 1U << i);
    if (report.has_together)
        report.together = threshold_of(source, all);
    return report;
}

static json_t *threshold_json(const threshold *self) {
    return json_pack("{s:o, s:o, s:o, s:o, s:o, s:I}", "rate", json_figure(self->rate),
                     "threshold_db", json_figure(self->threshold_db), "limit_db",
                     json_figure(self->limit_db), "gap_db",
                     json_figure(self->threshold_db - self->limit_db), "stability_db",
                     json_figure(self->stability_db), "iterations", (json_int_t)self->iterations);
}

json_t *threshold_report_json(const ensemble *source, const threshold_report *report) {
    unsigned count = source->layer_count;
    json_t *root = json_pack("{s:i, s:o, s:s}", "version", 1, "name", json_text(source->name),
                             "kind", ensemble_kind_name(source));
    json_t *layers = json_object();
    if (count > 0)
        json_object_set_new(root, "relay", threshold_json(&report->base));
    json_object_set_new(root, "dest",
                        threshold_json(count > 0 ? &report->alone[count - 1] : &report->base));
    for (unsigned i = 0; i < count; i++)
        json_object_set_new(layers, source->layers[i].name, threshold_json(&report->alone[i]));
    json_object_set_new(root, "layers", layers);
    if (report->has_together)
        json_object_set_new(root, "all_layers", threshold_json(&report->together));
    return root;
}

static void print_row(const char *who, const threshold *self) {
    printf("%-20s %6.4f %10.3f %7.3f %6.3f %11.0f", who, self->rate, self->threshold_db,
           self->limit_db, self->threshold_db - self->limit_db, self->iterations);
    if (self->stability_db > self->threshold_db)
        printf("  a few errors stay below %.3f dB", self->stability_db);
    putchar('\n');
}

void threshold_report_print(const ensemble *source, const threshold_report *report) {
    printf("%-20s %6s %10s %7s %6s %11s\n", ensemble_kind_name(source), "rate", "threshold",
           "limit", "gap", "iterations");
    print_row(source->layer_count > 0 ? "relay" : "dest", &report->base);
    for (unsigned i = 0; i < source->layer_count; i++) {
        char who[NAME_SIZE + 16];
        snprintf(who, sizeof who, "dest with %s", source->layers[i].name);
        print_row(who, &report->alone[i]);
    }
    if (report->has_together)
        print_row("dest with all", &report->together);
    printf("SNRs in dB; flooding iterations at %.1f dB above the threshold.\n", WORKING_MARGIN_DB);
}
