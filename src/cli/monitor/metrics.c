#include "cli/monitor/metrics.h"

#include "base/text_builder.h"
#include "cli/live/status.h"
#include "measure/record.h"

#include <math.h>
#include <string.h>

#define LABELS(...) ((const char *const[]){__VA_ARGS__, NULL})

typedef struct {
    const char *name, *path; // a name that ends in "_total" is a counter's
    double scale;
    const char *help;
} metric;

static const metric of_run[] = {
    {"frames_total", "frames.sent", 1, "Frames recorded."},
    {"delivered_frames_total", "frames.delivered", 1, "Frames delivered."},
    {"wrong_frames_total", "frames.wrong", 1, "Frames delivered with wrong bytes."},
    {"changes_total", "change_count", 1, "Live changes made."},
    {"outage_ratio", "recent.outage.rate", 1, "Outage in the last seconds."},
    {"goodput_bytes_per_second", "recent.goodput_mbps", 1e6 / 8, "Goodput in the last seconds."},
};
static const metric of_link[] = {
    {"link_snr_decibels", "snr_db", 1, "The mean SNR of a radio link."},
    {"link_margin_decibels", "margin_db", 1, "The mean SNR less what the code needs."},
    {"link_erasure_ratio", "erasure", 1, "The probability that a symbol is erased."},
    {"link_loss_ratio", "loss", 1, "The probability that a digital link loses a message."},
    {"link_delay_seconds", "delay_ms", 1e-3, "The emulated delay of a link."},
};
static const metric of_decode[] = {
    {"decodes_total", "frames", 1, "Messages of a sender that a node's decoder ran on."},
    {"decode_failures_total", "failed", 1, "Those that it could not recover."},
    {"decode_iterations_total", NULL, 1, "The iterations that they took."},
};

static void put_family(FILE *out, const char *name, const char *type, const char *help) {
    const char *ending = strrchr(name, '_');
    type = type ? type : ending && strcmp(ending, "_total") == 0 ? "counter" : "gauge";
    fprintf(out, "# HELP bilayer_%s %s\n# TYPE bilayer_%s %s\n", name, help, name, type);
}

// `labels` are names and values in turn, or NULL. An unknown figure has no sample.
static void put_sample(FILE *out, const char *name, const char *const *labels, double value) {
    if (isnan(value))
        return;
    fprintf(out, "bilayer_%s", name);
    for (const char *const *label = labels; label && *label; label += 2) {
        fprintf(out, "%c%s=\"", label == labels ? '{' : ',', label[0]);
        for (const char *c = label[1]; *c; c++)
            fprintf(out, "%s%c", strchr("\"\\\n", *c) ? "\\" : "", *c == '\n' ? 'n' : *c);
        fputs(label[2] ? "\"" : "\"}", out);
    }
    fprintf(out, " %.15g\n", value);
}

static double or_zero(double value) {
    return isnan(value) ? 0 : value;
}

static void put_outages(FILE *out, const json_t *status) {
    put_family(out, "outages_total", NULL, "Frames lost, by cause.");
    for (outage_cause cause = CAUSE_NONE + 1; cause < CAUSE_COUNT; cause++)
        put_sample(out, "outages_total", LABELS("cause", cause_name(cause)),
                   or_zero(status_figure(status_at(status, "outage.causes"), cause_name(cause))));
}

static void put_latency(FILE *out, const json_t *status) {
    static const char *const quantiles[][2] = {
        {"0.5", "p50"}, {"0.9", "p90"}, {"0.99", "p99"}, {"0.999", "p999"}};
    double count = status_figure(status, "frames.delivered");
    put_family(out, "latency_seconds", "summary",
               "Latency of delivered frames; the quantiles are of the last seconds.");
    for (size_t i = 0; i < COUNT_OF(quantiles); i++)
        put_sample(out, "latency_seconds", LABELS("quantile", quantiles[i][0]),
                   status_figure(status_at(status, "recent.latency_ms"), quantiles[i][1]) / 1e3);
    put_sample(out, "latency_seconds_sum", NULL,
               or_zero(status_figure(status, "latency_ms.mean")) * count / 1e3);
    put_sample(out, "latency_seconds_count", NULL, count);
    put_family(out, "stage_seconds_total", NULL, "The sum of the latencies, by stage.");
    for (stage s = 0; s < STAGE_COUNT; s++) {
        const json_t *times = status_at(status_at(status, "latency_stages_ms"), stage_name(s));
        put_sample(out, "stage_seconds_total", LABELS("stage", stage_name(s)),
                   or_zero(status_figure(times, "mean")) * count / 1e3);
    }
}

static bool works(const json_t *part) {
    const char *state = status_text(part, "state");
    return strcmp(state, "down") != 0 && strcmp(state, "absent") != 0;
}

static void put_links(FILE *out, const json_t *status, const metric *kind) {
    size_t index;
    json_t *link;
    put_family(out, kind->name, NULL, kind->help);
    json_array_foreach(status_at(status, "network.links"), index, link) {
        put_sample(out, kind->name,
                   LABELS("from", status_text(link, "from"), "to", status_text(link, "to")),
                   kind->path ? status_figure(link, kind->path) * kind->scale : works(link));
    }
}

static void put_nodes(FILE *out, const json_t *status) {
    const char *name;
    json_t *node;
    put_family(out, "node_up", NULL, "Whether a node is connected and switched on.");
    json_object_foreach(status_at(status, "network.nodes"), name, node) {
        put_sample(out, "node_up", LABELS("node", name, "role", status_text(node, "role")),
                   works(node));
    }
    put_family(out, "node_peak_memory_bytes", NULL, "The most memory that a daemon has used.");
    json_object_foreach(status_at(status, "nodes"), name, node) {
        put_sample(out, "node_peak_memory_bytes", LABELS("node", name),
                   status_figure(node, "peak_memory_bytes"));
    }
}

static void put_decodes(FILE *out, const json_t *status, const metric *kind) {
    const char *name, *sender;
    json_t *node, *decode;
    put_family(out, kind->name, NULL, kind->help);
    json_object_foreach(status_at(status, "nodes"), name, node) {
        json_object_foreach(status_at(node, "decodes"), sender, decode) {
            double iterations =
                or_zero(status_figure(decode, "mean_iterations")) * status_figure(decode, "frames");
            put_sample(out, kind->name, LABELS("node", name, "sender", sender),
                       kind->path ? status_figure(decode, kind->path) : round(iterations));
        }
    }
}

static void put_status(FILE *out, const json_t *status) {
    for (const metric *kind = of_run; kind < of_run + COUNT_OF(of_run); kind++) {
        put_family(out, kind->name, NULL, kind->help);
        put_sample(out, kind->name, NULL, status_figure(status, kind->path) * kind->scale);
    }
    put_outages(out, status);
    put_latency(out, status);
    put_nodes(out, status);
    put_links(out, status,
              &(metric){"link_up", NULL, 1, "Whether a link is connected and switched on."});
    for (size_t i = 0; i < COUNT_OF(of_link); i++)
        put_links(out, status, &of_link[i]);
    for (size_t i = 0; i < COUNT_OF(of_decode); i++)
        put_decodes(out, status, &of_decode[i]);
}

char *metrics_format(const json_t *status) {
    text_builder text;
    FILE *out = text_builder_open(&text);
    put_family(out, "up", NULL, "Whether the testbed's recorder answers.");
    put_sample(out, "up", NULL, status != NULL);
    if (status)
        put_status(out, status);
    return text_builder_close(&text);
}
