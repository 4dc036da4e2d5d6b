#include "cli/report/chart_list.h"

#include "base/memory.h"
#include "cli/experiment/fields.h"
#include "cli/experiment/point.h"
#include "cli/report/estimate.h"

#include <math.h>
#include <string.h>

typedef enum {
    OUTAGE,
    FER,
    BER,
    GOODPUT,
    LATENCY,
    ITERATIONS,
    AIR_TIME,
    AIR_RATE,
    RELAY_BITS,
    MEASURES
} measure;

static const struct {
    const char *name, *title, *caption;
} MEASURE[MEASURES] = {
    {"outage", "Outage probability",
     "The share of the frames that were not delivered, with 95% intervals."},
    {"fer", "Frame error rate",
     "Decodes with a wrong information bit before the outer code, with 95% intervals."},
    {"ber", "Bit error rate",
     "Wrong information bits before the outer code. The approximate 95% intervals allow for "
     "errors coming in bursts. A point without errors is not drawn."},
    {"goodput", "Goodput", "Users' data delivered."},
    {"latency-percentiles", "Latency",
     "The median of delivered frames, with 95% intervals, and their 99th percentile."},
    {"iterations", "Mean iterations", "Of all attempts at a frame, failed ones included."},
    {"air-time", "Channel uses a frame",
     "The symbols of all radio senders. A silent relay sends none."},
    {"air-rate", "Bits a channel use",
     "Delivered payload bits, over the symbols of all radio senders."},
    {"relay-bits", "Relays' bits a frame",
     "The mean of what all relays sent: bits, or code bits by radio."},
};

static chart_point measure_at(const report_data *data, measure what, const sample *at) {
    decode_name decode = sample_goal(at, data->node);
    if (what == OUTAGE)
        return estimate_outage(at);
    if (what == FER || what == BER)
        return (what == FER ? estimate_fer : estimate_ber)(at, decode);
    if (what == LATENCY)
        return estimate_latency(at, "p50");
    const json_t *run = sample_first(at);
    double y = what == ITERATIONS   ? estimate_iterations(at, decode)
               : what == RELAY_BITS ? estimate_relay_bits(at)
                                    : field_number(run, what == AIR_TIME   ? "air.symbols_per_frame"
                                                        : what == AIR_RATE ? "air.bits_per_symbol"
                                                                           : "goodput_mbps");
    return (chart_point){at->x, y, NAN, NAN};
}

static void add_field(chart *made, const curve *line, chart_series series, const char *path) {
    for (const sample *at = line->samples; at < line->samples + line->count; at++)
        series_add(&series, (chart_point){at->x, field_number(sample_first(at), path), NAN, NAN});
    chart_add(made, series);
}

// Of one node, or for NULL that of the last destination to start working.
static double mark_at(const curve *line, const sample *at, const char *node, const char *kind) {
    const json_t *run = sample_first(at);
    json_t *axes = field_at(run, "theory.marks");
    const json_t *marks = line->keys           ? json_object_get(axes, field_text(line->keys, "0"))
                          : line->source->plan ? NULL
                                               : json_object_iter_value(json_object_iter(axes));
    if (node)
        return at->shift_db + field_number(json_object_get(marks, node), kind);
    double last = -INFINITY;
    size_t index;
    json_t *entry;
    json_array_foreach(field_at(run, "network.nodes"), index, entry) {
        double x = field_number(json_object_get(marks, field_text(entry, "name")), kind);
        if (strcmp(field_text(entry, "role"), "dest") == 0 && !isnan(last) && !(x <= last))
            last = x;
    }
    return at->shift_db + last;
}

// Keys that move at different speeds give each point another mark, and so the curve none.
static double mark_of(const curve *line, const char *node, const char *kind) {
    double x = mark_at(line, line->samples, node, kind);
    for (size_t i = 1; i < line->count; i++)
        if (!(fabs(mark_at(line, &line->samples[i], node, kind) - x) < 1e-3))
            return NAN;
    return round(x * 1e4) / 1e4;
}

static void add_mark(chart *made, const curve *line, int style, const char *meaning, line_kind kind,
                     double x) {
    chart_series mark = {string_copy(line->label), meaning, style, kind, .vertical = true};
    series_add(&mark, (chart_point){x, 0, NAN, NAN});
    chart_add(made, mark);
}

static void add_marks(chart *made, const curve *line, int style, const char *node) {
    double limit = mark_of(line, node, "limit"), alone = mark_of(line, node, "no_relay_limit");
    double threshold = mark_of(line, node, "no_relay_threshold");
    add_mark(made, line, style, "Shannon limit", LINE_DASHED, limit);
    add_mark(made, line, style, "Threshold", LINE_DASH_DOT, mark_of(line, node, "threshold"));
    if (alone != limit)
        add_mark(made, line, style, isnan(threshold) ? "No-relay limit" : "No-relay threshold",
                 LINE_DOTTED, isnan(threshold) ? alone : threshold);
}

// Under fading the length hardly counts, and the line would lie on that of ideal codes.
static bool length_matters(const curve *line) {
    for (const sample *at = line->samples; at < line->samples + line->count; at++) {
        double ideal = field_number(sample_first(at), "outage.theory");
        double at_length = field_number(sample_first(at), "theory.normal_approximation");
        if (at_length > 0 && !(at_length < 1.2 * ideal))
            return true;
    }
    return false;
}

static void add_theory(chart *made, const curve *line, int style) {
    if (line->count < 2)
        return;
    if (length_matters(line))
        add_field(made, line,
                  (chart_series){string_copy(line->label), "Normal approximation", style,
                                 .line = LINE_SHORT_DASHED},
                  "theory.normal_approximation");
    if (isnan(field_number(sample_first(line->samples), "outage.theory")))
        return;
    add_field(made, line,
              (chart_series){string_copy(line->label), "Shannon limit: ideal codes", style,
                             .line = LINE_DASHED},
              "outage.theory");
    add_field(made, line,
              (chart_series){string_copy(line->label), "No relay, ideal code", style,
                             .line = LINE_DOTTED},
              "theory.no_relay_outage");
}

static void add_curve(chart *made, const report_data *data, measure what, const curve *line) {
    int style = (int)(line - data->curves);
    bool timed = what == GOODPUT || what == LATENCY;
    chart_series series = {timed ? timed_label(data, line, what == LATENCY ? ", median" : "")
                                 : string_copy(line->label),
                           .style = style, .markers = true};
    for (size_t i = 0; i < line->count; i++)
        series_add(&series, measure_at(data, what, &line->samples[i]));
    chart_add(made, series);
    if (!series.count)
        return;
    if (what == OUTAGE)
        add_theory(made, line, style);
    if (what <= BER)
        add_marks(made, line, style,
                  what == OUTAGE ? NULL : sample_goal(line->samples, data->node).node);
    if (what != LATENCY)
        return;
    chart_series tail = {string_copy(line->label), "99th percentile", style, .line = LINE_DASHED};
    for (size_t i = 0; i < line->count; i++)
        series_add(&tail, estimate_latency(&line->samples[i], "p99"));
    chart_add(made, tail);
}

// "Position of r1, x (m)" for a coordinate, else the key itself.
static char *title_of_key(const char *key) {
    char node[NAME_SIZE], axis[2];
    if (sscanf(key, "nodes.%32[^.].position.%1[01xy]", node, axis) != 2)
        return string_copy(key);
    return string_format("Position of %s, %c (m)", node, strchr("0x", *axis) ? 'x' : 'y');
}

// "SNR from src to dst (dB)", in full only as far as it is true of the curve.
static char *title_of_x(const curve *line, bool with_link) {
    const json_t *run = sample_first(line->samples);
    char from[NAME_SIZE], to[NAME_SIZE];
    snprintf(from, sizeof from, "%s", field_text(run, "network.nodes.0.name"));
    snprintf(to, sizeof to, "%s", field_text(run, "network.recorder"));
    if (line->keys && !key_is_snr(field_text(line->keys, "0"), from, to))
        return title_of_key(line->quantity);
    const char *ratio = !strcmp(line->quantity, "snr_db")    ? "SNR"
                        : !strcmp(line->quantity, "ebn0_db") ? "Eb/N0"
                                                             : "Es/N0";
    if (!with_link)
        return string_format("%s (dB)", ratio);
    bool varies = false;
    size_t index;
    json_t *link;
    json_array_foreach(field_at(run, "network.links"), index, link) {
        varies |= !strcmp(field_text(link, "from"), from) && !strcmp(field_text(link, "to"), to) &&
                  strcmp(field_text(link, "channel"), "AWGN") != 0;
    }
    return string_format("%s%s from %s to %s (dB)", varies ? "Mean " : "", ratio, from, to);
}

// Values such as 1, 10 and 100 crowd at one end of a linear axis.
static bool wants_log_x(const curve *line) {
    double low = line->samples[0].x, high = line->samples[line->count - 1].x;
    return !strstr(line->quantity, "_db") && line->count > 2 && low > 0 && high > 20 * low &&
           line->samples[(line->count - 1) / 2].x < high / 4;
}

static bool is_on_axis(const curve *line, const curve *first) {
    return strcmp(line->quantity, first->quantity) == 0 && isfinite(line->samples->x);
}

static chart_axis x_axis(const report_data *data, const curve *first) {
    chart_axis axis = {title_of_x(first, true), wants_log_x(first)};
    for (const curve *line = first; line < data->curves + data->curve_count; line++) {
        if (!is_on_axis(line, first))
            continue;
        char *own = title_of_x(line, true);
        if (strcmp(own, axis.title) != 0) {
            free(axis.title);
            axis.title = title_of_x(line, false);
        }
        free(own);
        axis.log = axis.log && line->samples->x > 0;
    }
    return axis;
}

static char *title_of_y(const report_data *data, measure what) {
    const char *title = MEASURE[what].title;
    if (what == GOODPUT || what == LATENCY)
        return timed_title(data, title, what == GOODPUT ? "Mb/s" : "ms");
    if (what == OUTAGE || what >= AIR_TIME)
        return string_copy(title);
    return string_format("%s at %s", title, data->node ? data->node : "the destination");
}

static void add_charts(chart_list *self, const report_data *data, const curve *first,
                       const char *suffix) {
    bool swept = false;
    for (measure what = OUTAGE; what < MEASURES && (what <= BER || swept); what++) {
        // Against SNR, it would show only how fast the nominal machine decodes.
        if (what == GOODPUT && all_simulated(data) && strstr(first->quantity, "_db"))
            continue;
        chart made = {string_format("%s%s", MEASURE[what].name, suffix),
                      string_copy(MEASURE[what].title), string_copy(MEASURE[what].caption),
                      x_axis(data, first), .y = {title_of_y(data, what), what <= BER}};
        for (const curve *line = first; line < data->curves + data->curve_count; line++)
            if (is_on_axis(line, first)) {
                swept |= line->count > 1;
                add_curve(&made, data, what, line);
            }
        chart_list_add(self, made);
    }
}

void chart_list_add_curves(chart_list *self, const report_data *data) {
    size_t groups = 0;
    for (const curve *line = data->curves; line < data->curves + data->curve_count; line++) {
        const curve *first = data->curves;
        while (first < line && !is_on_axis(first, line))
            first++;
        if (first < line || !is_on_axis(line, line))
            continue;
        char *suffix = groups++ ? string_format("-%zu", groups) : string_copy("");
        add_charts(self, data, line, suffix);
        free(suffix);
    }
}
