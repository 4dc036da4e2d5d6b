#include "cli/live/status.h"

#include <math.h>
#include <string.h>

static void print_figure(const char *format, int width, double value, FILE *out) {
    if (isnan(value))
        fprintf(out, " %*s", width, "-");
    else
        fprintf(out, format, width, value);
}

static bool is_too_short(const json_t *period) {
    return json_is_false(status_at(period, "outage.interval_reliable"));
}

static void print_period(const char *title, const json_t *period, FILE *out) {
    const json_t *bounds = status_at(period, "outage.ci95");
    char outage[64] = "-";
    if (!isnan(status_figure(period, "outage.rate")))
        snprintf(outage, sizeof outage, "%.3g%% (%.3g to %.3g)%s",
                 100 * status_figure(period, "outage.rate"),
                 100 * json_number_value(json_array_get(bounds, 0)),
                 100 * json_number_value(json_array_get(bounds, 1)),
                 is_too_short(period) ? " *" : "");
    fprintf(out, "%-10s %9.0f  %-26s", title, status_figure(period, "frames.sent"), outage);
    print_figure(" %*.4g", 8, status_figure(period, "goodput_mbps"), out);
    print_figure(" %*.3f", 10, status_figure(period, "latency_ms.p50"), out);
    print_figure(" %*.3f", 10, status_figure(period, "latency_ms.p99"), out);
    fputc('\n', out);
}

static void print_periods(const json_t *status, FILE *out) {
    char title[32];
    snprintf(title, sizeof title, "Last %.1f s", status_figure(status, "recent.window_s"));
    fprintf(out, "\n%-10s %9s  %-26s %8s %10s %10s\n", "", "frames", "outage (95% interval)",
            "Mb/s", "median ms", "p99 ms");
    print_period(title, status_at(status, "recent"), out);
    print_period("Whole run", status, out);
    if (is_too_short(status) || is_too_short(status_at(status, "recent")))
        fputs("* Too few frames for a reliable interval.\n", out);
    const char *cause, *lead = "Lately lost to ";
    json_t *count, *causes = status_at(status, "recent.outage.causes");
    json_object_foreach(causes, cause, count) {
        fprintf(out, "%s%s (%.0f)", lead, cause, json_number_value(count));
        lead = ", ";
    }
    if (json_object_size(causes))
        fputc('\n', out);
}

static void print_nodes(const json_t *status, int width, FILE *out) {
    const char *name, *sender;
    json_t *node, *decode;
    fprintf(out, "\n%-*s  %-6s  %-6s  %s\n", width, "Node", "role", "state", "recent decodes");
    json_object_foreach(status_at(status, "network.nodes"), name, node) {
        fprintf(out, "%-*s  %-6s  %s", width, name, status_text(node, "role"),
                status_text(node, "state"));
        int gap = 8 - (int)strlen(status_text(node, "state"));
        const json_t *lately = json_object_get(status_at(status, "recent.nodes"), name);
        json_object_foreach(status_at(lately, "decodes"), sender, decode) {
            if (!(status_figure(decode, "frames") > 0))
                continue;
            fprintf(out, "%s%*s%s: %.0f of %.0f failed, %.1f iterations", gap == 1 ? ";" : "", gap,
                    "", sender, status_figure(decode, "failed"), status_figure(decode, "frames"),
                    status_figure(decode, "mean_iterations"));
            gap = 1;
        }
        const json_t *position = status_at(node, "position");
        if (json_is_array(position))
            fprintf(out, "%s%*sat [%g, %g] m", gap == 1 ? ";" : "", gap, "",
                    json_number_value(json_array_get(position, 0)),
                    json_number_value(json_array_get(position, 1)));
        fputc('\n', out);
    }
}

static void print_channel(const json_t *link, FILE *out) {
    const char *kind = status_text(link, "kind"), *fading = status_text(link, "fading");
    if (strcmp(kind, "radio") == 0)
        fprintf(out, "%s%.4g dB", status_flag(link, "trace") ? "trace, mean " : "",
                status_figure(link, "snr_db"));
    else
        fputs(kind, out);
    if (strcmp(kind, "erasure") == 0)
        fprintf(out, " %g", status_figure(link, "erasure"));
    if (*fading && strcmp(fading, "none") != 0)
        fprintf(out, ", %s", fading);
    if (status_figure(link, "blocks") > 1)
        fprintf(out, " in %.0f blocks", status_figure(link, "blocks"));
    if (*status_text(link, "blocks"))
        fputs(" at every symbol", out);
    if (status_figure(link, "bits_per_symbol") > 1)
        fprintf(out, ", %s", status_text(link, "modulation"));
    if (status_figure(link, "distance_m") >= 0)
        fprintf(out, ", %.4g m", status_figure(link, "distance_m"));
    static const char *const extras[] = {"shadowing_db", "rate_mbps", "delay_ms",
                                         "jitter_ms",    "loss",      NULL};
    for (const char *const *key = extras; *key; key++)
        if (status_figure(link, *key) > 0)
            fprintf(out, ", %s %g", *key, status_figure(link, *key));
    fputc('\n', out);
}

static void print_links(const json_t *status, int width, FILE *out) {
    size_t index;
    json_t *link;
    fprintf(out, "\n%-*s  %-*s  %-6s %9s  %s\n", width, "From", width, "to", "state", "margin dB",
            "channel");
    json_array_foreach(status_at(status, "network.links"), index, link) {
        fprintf(out, "%-*s  %-*s  %-6s", width, status_text(link, "from"), width,
                status_text(link, "to"), status_text(link, "state"));
        print_figure(" %+*.2f", 9, status_figure(link, "margin_at_length_db"), out);
        fputs("  ", out);
        print_channel(link, out);
    }
}

static void print_changes(const json_t *status, FILE *out) {
    enum { SHOWN = 5 };
    const json_t *changes = status_at(status, "changes");
    size_t count = json_array_size(changes), first = count > SHOWN ? count - SHOWN : 0;
    if (count)
        fprintf(out, "\nLive changes (%s%.0f)\n", first ? "the latest of " : "",
                status_figure(status, "change_count"));
    for (size_t i = first; i < count; i++)
        fprintf(out, "  from frame %.0f: %s\n", status_figure(json_array_get(changes, i), "frame"),
                status_text(json_array_get(changes, i), "change"));
}

static void print_refusals(const json_t *status, FILE *out) {
    size_t index;
    json_t *refusal;
    json_array_foreach(status_at(status, "refusals"), index, refusal) {
        fprintf(out, "At %s, the connection with %s is refused: %s\n",
                status_text(status, "network.recorder"), status_text(refusal, "peer"),
                status_text(refusal, "reason"));
    }
}

void status_print(const json_t *status, FILE *out) {
    double limit = status_figure(status, "frame_limit");
    double pace = status_figure(status, "network.frames_per_second");
    fprintf(out, "At frame %.0f", status_figure(status, "next_frame"));
    if (!isnan(limit))
        fprintf(out, " of %.0f", limit);
    if (isnan(pace))
        fputs(", unpaced\n", out);
    else
        fprintf(out, ", paced at %g frames/s\n", pace);
    print_refusals(status, out);
    int width = 4;
    const char *name;
    json_t *node;
    json_object_foreach(status_at(status, "network.nodes"), name, node) {
        width = (int)strlen(name) > width ? (int)strlen(name) : width;
    }
    print_periods(status, out);
    print_nodes(status, width, out);
    print_links(status, width, out);
    print_changes(status, out);
}
