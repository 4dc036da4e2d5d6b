#include "base/json.h"
#include "base/memory.h"
#include "dest/recorder/summary.h"
#include "network/scheme.h"

#include <math.h>
#include <string.h>

#define INDENT "           "

static double figure(const json_t *parent, const char *key) {
    const json_t *value = json_object_get(parent, key);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

static bool has_text(const json_t *parent, const char *key, const char *text) {
    const char *value = json_string_value(json_object_get(parent, key));
    return value && strcmp(value, text) == 0;
}

// A percentage with many zeros is hard to read, so weighted figures are plain probabilities.
static void print_rate(const char *lead, const json_t *outage, double rate, FILE *out) {
    if (has_text(outage, "interval", "weighted"))
        fprintf(out, "%s%.3g", lead, rate);
    else
        fprintf(out, "%s%.3g%%", lead, 100 * rate);
}

// Weighted counts are fractions of a frame, so they are shown as rates.
static void print_causes(const json_t *outage, double sent, FILE *out) {
    bool weighted = has_text(outage, "interval", "weighted");
    const char *format = weighted ? "%.3g" : "%.0f";
    double unit = weighted ? sent : 1;
    for (outage_cause cause = CAUSE_NONE + 1; cause < CAUSE_COUNT; cause++) {
        double count = figure(json_object_get(outage, "causes"), cause_name(cause));
        if (!(count > 0))
            continue;
        fputs(INDENT, out);
        fprintf(out, format, count / unit);
        fprintf(out, " %s: %s\n", cause_name(cause), cause_meaning(cause));
    }
    const char *name, *lead = INDENT "arising at ";
    json_t *count, *nodes = json_object_get(outage, "by_node");
    json_object_foreach(nodes, name, count) {
        fprintf(out, "%s%s (", lead, name);
        fprintf(out, format, json_number_value(count) / unit);
        fputc(')', out);
        lead = ", ";
    }
    if (json_object_size(nodes))
        fputc('\n', out);
}

static void print_method(const json_t *outage, FILE *out) {
    if (has_text(outage, "interval", "batch-means"))
        fprintf(out, INDENT "frames depend on each other, and count as %.0f independent ones\n",
                figure(outage, "effective_frames"));
    if (has_text(outage, "interval", "weighted"))
        fprintf(out,
                INDENT "deep fades were drawn more often, and all figures but the frame counts are "
                       "weighted\n" INDENT
                       "an error floor below %.2g that needs no deep fade could have been missed\n",
                figure(outage, "unseen_floor"));
    if (json_is_false(json_object_get(outage, "interval_reliable")))
        fputs(INDENT "the run is too short for a reliable interval; send more frames\n", out);
}

static void print_outage(const json_t *summary, FILE *out) {
    const json_t *frames = json_object_get(summary, "frames"),
                 *outage = json_object_get(summary, "outage");
    fprintf(out, "Frames     %.0f sent, %.0f delivered, %.0f outage, %.0f wrong%s\n",
            figure(frames, "sent"), figure(frames, "delivered"), figure(frames, "outage"),
            figure(frames, "wrong"),
            json_is_false(json_object_get(summary, "complete")) ? " (stopped before the end)" : "");
    if (isnan(figure(outage, "rate")))
        return;
    const json_t *bounds = json_object_get(outage, "ci95");
    print_rate("Outage     ", outage, figure(outage, "rate"), out);
    print_rate(", with 95% confidence ", outage, json_number_value(json_array_get(bounds, 0)), out);
    print_rate(" to ", outage, json_number_value(json_array_get(bounds, 1)), out);
    if (!isnan(figure(outage, "theory")))
        print_rate("; theory at the Shannon limits ", outage, figure(outage, "theory"), out);
    fputc('\n', out);
    print_method(outage, out);
    print_causes(outage, figure(frames, "sent"), out);
}

static void print_latency_intervals(const json_t *summary, FILE *out) {
    static const char *const keys[] = {"p50", "p99", "mean"}, *const names[] = {"median", "p99",
                                                                                "mean"};
    size_t printed = 0;
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        const json_t *bounds =
            json_object_get(json_object_get(summary, "latency_ci95_ms"), keys[i]);
        if (json_is_array(bounds))
            fprintf(out, "%s%s %.3f to %.3f",
                    printed++ ? ", " : INDENT "with 95% confidence: ", names[i],
                    json_number_value(json_array_get(bounds, 0)),
                    json_number_value(json_array_get(bounds, 1)));
    }
    if (printed && json_is_false(json_object_get(summary, "latency_ci95_reliable")))
        fputs("\n" INDENT "the run is too short for these intervals to be reliable", out);
    if (printed)
        fputc('\n', out);
}

static void print_times(const json_t *summary, FILE *out) {
    const json_t *latency = json_object_get(summary, "latency_ms");
    if (isnan(figure(latency, "p50")))
        return;
    const char *clock = has_text(summary, "mode", "simulated") ? " (virtual time)" : "";
    fprintf(out, "Goodput    %.4g Mb/s, at %.0f frames/s%s\n", figure(summary, "goodput_mbps"),
            figure(summary, "frames_per_second"), clock);
    fprintf(out, "Latency    median %.3f ms, p99 %.3f, p99.9 %.3f, max %.3f%s",
            figure(latency, "p50"), figure(latency, "p99"), figure(latency, "p999"),
            figure(latency, "max"), clock);
    if (figure(summary, "clock_uncertainty_ms") > 0)
        fprintf(out, "; clocks agree within %.3f ms", figure(summary, "clock_uncertainty_ms"));
    fprintf(out, "\n           mean %.3f ms = ", figure(latency, "mean"));
    for (stage s = 0; s < STAGE_COUNT; s++)
        fprintf(
            out, "%s%s %.3f", s ? " + " : "", stage_name(s),
            figure(json_object_get(json_object_get(summary, "latency_stages_ms"), stage_name(s)),
                   "mean"));
    fputc('\n', out);
    print_latency_intervals(summary, out);
}

static void print_codes(const json_t *summary, FILE *out) {
    const char *name;
    json_t *entry;
    json_object_foreach(json_object_get(summary, "codes"), name, entry)
        fprintf(out, "Code       %s: %.0f bits at rate %.4f, carrying %.0f (net rate %.4f)\n", name,
                figure(entry, "length"), figure(entry, "rate"), figure(entry, "payload_bits"),
                figure(entry, "net_rate"));
    for (const access_scheme *const *scheme = access_schemes + 1; *scheme; scheme++)
        if (json_object_get(summary, (*scheme)->key))
            (*scheme)->print_summary(json_object_get(summary, (*scheme)->key), out);
    const json_t *air = json_object_get(summary, "air");
    if (!isnan(figure(air, "symbols_per_frame")))
        fprintf(out, "Air time   %.1f symbols a frame, which delivered %.4f bits a symbol\n",
                figure(air, "symbols_per_frame"), figure(air, "bits_per_symbol"));
    json_object_foreach(json_object_get(summary, "nodes"), name, entry) {
        if (isnan(figure(entry, "relay_bits_per_frame")))
            continue;
        fprintf(out, "Relay      %s: holds %.0f bits a frame, and sent %.0f on average", name,
                figure(entry, "forwarded_bits"), figure(entry, "relay_bits_per_frame"));
        if (!isnan(figure(entry, "requests_per_frame")))
            fprintf(out, ", in %.2f requests", figure(entry, "requests_per_frame"));
        fputc('\n', out);
    }
}

static void print_cell(const char *format, double value, FILE *out) {
    if (isnan(value))
        fprintf(out, " %10s", "-");
    else
        fprintf(out, format, value);
}

static void print_decodes(const json_t *summary, FILE *out) {
    const char *name, *sender;
    json_t *nodes = json_object_get(summary, "nodes"), *node, *decode;
    int width = 7;
    json_object_foreach(nodes, name, node) width =
        (int)strlen(name) > width ? (int)strlen(name) : width;
    fprintf(out, "\n%-*s  %-*s %10s %10s %10s %10s %10s\n", width, "Node", width, "decodes",
            "frames", "failed", "BER", "FER", "iterations");
    json_object_foreach(nodes, name, node) {
        json_object_foreach(json_object_get(node, "decodes"), sender, decode) {
            double failed = figure(decode, "failed");
            fprintf(out, "%-*s  %-*s %10.0f", width, name, width, sender, figure(decode, "frames"));
            print_cell(failed < 100 ? " %10.3g" : " %10.0f", failed, out);
            print_cell(" %10.3g", figure(decode, "ber"), out);
            print_cell(" %10.3g", figure(decode, "fer"), out);
            print_cell(" %10.1f", figure(decode, "mean_iterations"), out);
            fputc('\n', out);
        }
    }
}

void summary_print(const json_t *summary, FILE *out) {
    print_outage(summary, out);
    const json_t *file = json_object_get(summary, "transfer");
    if (json_is_true(json_object_get(file, "complete")))
        fprintf(out, "File       all %.0f bytes arrived\n", figure(file, "bytes"));
    else if (file)
        fputs("File       incomplete\n", out);
    const json_t *packets = json_object_get(summary, "packets");
    if (packets)
        fprintf(out, "Packets    %.0f passed on, %.0f refused by their receiver, %.0f lost here\n",
                figure(packets, "passed_on"), figure(packets, "refused"), figure(packets, "lost"));
    print_times(summary, out);
    print_codes(summary, out);
    print_decodes(summary, out);
}

void summary_show(json_t *summary, bool as_json) {
    if (summary && as_json)
        json_print(json_incref(summary));
    else if (summary)
        summary_print(summary, stdout);
}
