#include "cli/report/estimate.h"

#include "cli/experiment/fields.h"
#include "dest/recorder/csv_columns.h"
#include "measure/interval.h"

#include <math.h>
#include <string.h>

static const double MAX_TRIALS = 1e13; // beyond any run, and a damaged count must not hang this

const json_t *sample_first(const sample *self) {
    return json_array_get(self->runs, 0);
}

double sample_total(const sample *self, const char *path) {
    double total = 0;
    for (size_t i = 0; i < json_array_size(self->runs); i++)
        total += field_number(json_array_get(self->runs, i), path);
    return total;
}

decode_name sample_goal(const sample *self, const char *node) {
    const json_t *run = sample_first(self);
    decode_name goal = {node ? node : field_text(run, "network.recorder"), ""};
    size_t index;
    json_t *entry;
    json_array_foreach(field_at(run, "network.nodes"), index, entry) {
        if (strcmp(field_text(entry, "name"), goal.node) == 0)
            return (decode_name){goal.node, field_text(entry, "decodes")};
    }
    // Without the network, the summary still knows the roles.
    const char *name;
    json_object_foreach(field_at(run, "nodes"), name, entry) {
        if (strcmp(field_text(entry, "role"), "source") == 0)
            goal.sender = name;
        if (!node && strcmp(field_text(entry, "role"), "dest") == 0 &&
            (!*goal.node || strcmp(name, "dst") == 0))
            goal.node = name;
    }
    return goal;
}

static double decode_field(const json_t *run, decode_name decode, const char *field) {
    const json_t *node = json_object_get(field_at(run, "nodes"), decode.node);
    return field_number(json_object_get(field_at(node, "decodes"), decode.sender), field);
}

double sample_decode_total(const sample *self, decode_name decode, const char *field) {
    double total = 0;
    for (size_t i = 0; i < json_array_size(self->runs); i++)
        total += decode_field(json_array_get(self->runs, i), decode, field);
    return total;
}

bool sample_is_weighted(const sample *self) {
    return strcmp(field_text(sample_first(self), "outage.interval"), "weighted") == 0;
}

bool sample_is_reliable(const sample *self) {
    for (size_t i = 0; i < json_array_size(self->runs); i++)
        if (json_is_false(field_at(json_array_get(self->runs, i), "outage.interval_reliable")))
            return false;
    return true;
}

static chart_point estimate_share(double x, double hits, double trials, double effective) {
    if (!(hits >= 0 && hits <= trials && trials > 0 && trials < MAX_TRIALS))
        return (chart_point){x, NAN, NAN, NAN};
    interval bounds = interval_effective(hits / trials, effective);
    return (chart_point){x, hits / trials, bounds.low, bounds.high};
}

// Runs are independent of each other, so the variances of their counts add. Each is in proportion
// to frames^2 / effective frames; a run that does not state the latter counts as independent.
static double spread_of(double frames, double effective) {
    return effective > 0 ? frames * (frames / effective) : frames;
}

chart_point estimate_outage(const sample *self) {
    double frames = sample_total(self, "frames.sent"), outages = 0, spread = 0;
    for (size_t i = 0; i < json_array_size(self->runs); i++) {
        const json_t *run = json_array_get(self->runs, i);
        double sent = field_number(run, "frames.sent");
        outages += sample_is_weighted(self) ? field_number(run, "outage.rate") * sent
                                            : field_number(run, "frames.outage");
        spread += spread_of(sent, field_number(run, "outage.effective_frames"));
    }
    return estimate_share(self->x, outages, frames, frames * (frames / spread));
}

static double effective_decodes(const sample *self, decode_name decode) {
    double frames = sample_decode_total(self, decode, "frames"), spread = 0;
    for (size_t i = 0; i < json_array_size(self->runs); i++) {
        const json_t *run = json_array_get(self->runs, i);
        spread += spread_of(decode_field(run, decode, "frames"),
                            decode_field(run, decode, "effective_frames"));
    }
    return frames * (frames / spread);
}

chart_point estimate_fer(const sample *self, decode_name decode) {
    return estimate_share(self->x, sample_decode_total(self, decode, "frame_errors"),
                          sample_decode_total(self, decode, "frames"),
                          effective_decodes(self, decode));
}

// Wrong bits come in bursts, so frames are the trials. The rate varies as much as it would if
// (sum of errors)^2 / (sum of squares) frames had equally many errors, and borrows their interval.
// Weights are already in both sums; dependence between frames widens it as it does the FER's.
chart_point estimate_ber(const sample *self, decode_name decode) {
    column_name column = column_of_decode(decode.node, decode.sender, "bit_errors");
    double errors = sample_decode_total(self, decode, "bit_errors"), squares = 0;
    double frames = sample_decode_total(self, decode, "frames");
    for (size_t i = 0; i < json_array_size(self->runs); i++)
        squares += value_number(json_object_get(
            field_at(json_array_get(self->runs, i), "distributions.squares"), column.text));
    double rate = errors / frames / decode_field(sample_first(self), decode, "information_bits");
    chart_point even =
        estimate_share(0, floor(errors * errors / squares + 1e-6), frames,
                       sample_is_weighted(self) ? frames : effective_decodes(self, decode));
    return (chart_point){self->x, rate, rate * even.low / even.y, rate * even.high / even.y};
}

chart_point estimate_latency(const sample *self, const char *figure) {
    const json_t *run = sample_first(self);
    const json_t *bounds = json_object_get(field_at(run, "latency_ci95_ms"), figure);
    return (chart_point){self->x, field_number(field_at(run, "latency_ms"), figure),
                         field_number(bounds, "0"), field_number(bounds, "1")};
}

double estimate_iterations(const sample *self, decode_name decode) {
    double total = 0;
    for (size_t i = 0; i < json_array_size(self->runs); i++) {
        const json_t *run = json_array_get(self->runs, i);
        double frames = decode_field(run, decode, "frames");
        total += frames > 0 ? frames * decode_field(run, decode, "mean_iterations") : 0;
    }
    return total / sample_decode_total(self, decode, "frames");
}

double estimate_relay_bits(const sample *self) {
    double sum = NAN;
    const char *name;
    json_t *node;
    json_object_foreach(field_at(sample_first(self), "nodes"), name, node) {
        double bits = field_number(node, "relay_bits_per_frame");
        sum = isnan(sum) ? bits : isnan(bits) ? sum : sum + bits;
    }
    return sum;
}
