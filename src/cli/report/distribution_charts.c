#include "cli/report/chart_list.h"

#include "base/memory.h"
#include "cli/experiment/fields.h"
#include "cli/report/estimate.h"

#include <math.h>
#include <string.h>

enum { MOST_SAMPLES = 5 }; // of a report's only curve

static const json_t *latencies_of(const sample *at) {
    return field_at(sample_first(at), "distributions.latency_ms");
}

static void add_latencies(chart *made, const report_data *data, const curve *line, const sample *at,
                          int style) {
    char place[64] = "";
    if (line->keys)
        snprintf(place, sizeof place, " at %g%s", at->x,
                 strstr(line->quantity, "_db") ? " dB" : "");
    chart_series series = {timed_label(data, line, place), .style = style,
                           .markers = json_array_size(latencies_of(at)) == 1};
    size_t index;
    json_t *pair;
    json_array_foreach(latencies_of(at), index, pair) {
        series_add(&series,
                   (chart_point){field_number(pair, "0"), field_number(pair, "1"), NAN, NAN});
    }
    chart_add(made, series);
}

static void add_spread(chart *made, const report_data *data, const curve *line) {
    size_t *usable = NEW_ARRAY(size_t, line->count), count = 0;
    for (size_t i = 0; i < line->count; i++)
        if (json_array_size(latencies_of(&line->samples[i])))
            usable[count++] = i;
    size_t shown = count < MOST_SAMPLES ? count : MOST_SAMPLES;
    for (size_t i = 0; i < shown; i++)
        add_latencies(made, data, line,
                      &line->samples[usable[i ? i * (count - 1) / (shown - 1) : 0]], (int)i);
    free(usable);
}

static const sample *fullest_sample(const curve *line) {
    const sample *best = line->samples;
    for (const sample *at = best; at < line->samples + line->count; at++)
        if (field_number(sample_first(at), "frames.delivered") >=
            field_number(sample_first(best), "frames.delivered"))
            best = at;
    return best;
}

static bool spans_a_decade(const chart *made) {
    double low = INFINITY, high = 0;
    for (const chart_series *series = made->series; series < made->series + made->count; series++) {
        low = fmin(low, series->points[0].x);
        high = fmax(high, series->points[series->count - 1].x);
    }
    return low > 0 && high > 10 * low;
}

static chart latency_chart(const report_data *data) {
    chart made = {string_copy("latency"),
                  string_copy("Latency distribution"),
                  string_copy("From a frame's scheduled start to its delivery. Frames in outage "
                              "have no latency."),
                  {timed_title(data, "Latency", "ms"), false},
                  .y = {string_copy("Share of delivered frames this late or later"), true}};
    for (size_t i = 0; i < data->curve_count; i++)
        if (data->curve_count == 1)
            add_spread(&made, data, data->curves);
        else
            add_latencies(&made, data, &data->curves[i], fullest_sample(&data->curves[i]), (int)i);
    made.x.log = spans_a_decade(&made);
    return made;
}

static chart history_chart(const report_data *data) {
    chart made = {string_copy("history"),
                  string_copy("Outage through the run"),
                  string_copy("Each step is the share of its frames that were not delivered."),
                  {string_copy("Frame"), false},
                  .y = {string_copy("Outage rate"), false}};
    for (size_t i = 0; i < data->curve_count; i++) {
        const curve *line = &data->curves[i];
        if (line->source->plan)
            continue;
        chart_series series = {string_copy(line->label), .style = (int)i};
        size_t index;
        json_t *period;
        json_array_foreach(field_at(sample_first(line->samples), "distributions.periods"), index,
                           period) {
            double first = field_number(period, "0"), frames = field_number(period, "1");
            double rate = field_number(period, "2") / frames;
            series_add(&series, (chart_point){first, rate, NAN, NAN});
            series_add(&series, (chart_point){first + frames, rate, NAN, NAN});
        }
        chart_add(&made, series);
    }
    return made;
}

void chart_list_add_distributions(chart_list *self, const report_data *data) {
    chart_list_add(self, latency_chart(data));
    chart_list_add(self, history_chart(data));
}
