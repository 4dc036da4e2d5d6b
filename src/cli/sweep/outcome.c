#include "cli/sweep/sweep.h"

#include "base/memory.h"
#include "cli/experiment/fields.h"
#include "cli/experiment/store.h"

#include <math.h>
#include <string.h>

json_t *sweep_outcome(const json_t *plan, json_t *points) {
    size_t planned = json_array_size(field_at(plan, "points"));
    return json_pack("{si sO? sO sI sb so}", "version", SWEEP_VERSION, "mode",
                     field_at(plan, "mode"), "axes", field_at(plan, "axes"), "planned",
                     (json_int_t)planned, "complete", json_array_size(points) == planned, "points",
                     points);
}

static void print_figure(FILE *out, int width, double value) {
    if (isnan(value))
        fprintf(out, "%*s", width, "-");
    else
        fprintf(out, value < 999 ? "%*.3g" : "%*.0f", width, value);
}

// The first key of each axis: its name when `point` is NULL, else its value there.
static void print_axes(const json_t *outcome, const json_t *point, FILE *out) {
    size_t index, inner;
    json_t *keys, *other;
    json_array_foreach(field_at(outcome, "axes"), index, keys) {
        const char *key = field_text(keys, "0");
        size_t width = strlen(key_leaf(key));
        json_array_foreach(field_at(outcome, "points"), inner, other) {
            size_t length = json_string_length(json_object_get(field_at(other, "values"), key));
            width = length > width ? length : width;
        }
        char *text = point ? value_format(json_object_get(field_at(point, "values"), key))
                           : string_copy(key_leaf(key));
        fprintf(out, "%*s ", width < 8 ? 8 : (int)width, text);
        free(text);
    }
}

void sweep_print(const json_t *outcome, FILE *out) {
    const json_t *points = field_at(outcome, "points");
    print_axes(outcome, NULL, out);
    fprintf(out, "%10s %8s %9s  %-22s %9s %9s %9s\n", "frames", "outages", "rate", "95% interval",
            "theory", "Mb/s", "p99 ms");
    size_t index;
    json_t *point;
    bool any_short = false, weighted = false;
    json_array_foreach(points, index, point) {
        print_axes(outcome, point, out);
        fprintf(out, "%10.0f %8.0f %9.3g  %-9.3g to %-9.3g", field_number(point, "frames.sent"),
                field_number(point, "frames.outage"), field_number(point, "outage.rate"),
                field_number(point, "outage.ci95.0"), field_number(point, "outage.ci95.1"));
        print_figure(out, 10, field_number(point, "outage.theory"));
        print_figure(out, 10, field_number(point, "goodput_mbps"));
        print_figure(out, 10, field_number(point, "latency_ms.p99"));
        const char *folder = field_text(point, "folder");
        bool short_run = json_is_false(field_at(point, "outage.interval_reliable"));
        fprintf(out, "%s%s%s\n", *folder ? "  " : "", folder, short_run ? " *" : "");
        any_short |= short_run;
        weighted |= strcmp(field_text(point, "outage.interval"), "weighted") == 0;
    }
    if (any_short)
        fputs("* This point is too short for a reliable interval; send more frames.\n", out);
    if (weighted)
        fputs(
            "Deep fades were drawn more often, so the rate is weighted and the outages are many.\n",
            out);
    if (!json_is_true(field_at(outcome, "complete")))
        fprintf(out, "%zu of %.0f points are complete.\n", json_array_size(points),
                field_number(outcome, "planned"));
    if (strcmp(field_text(outcome, "mode"), "simulated") == 0 && !weighted)
        fputs("Simulated: Mb/s and ms are those of a nominal machine.\n", out);
}
