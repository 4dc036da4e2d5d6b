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

chart_point estimate_share(double x, double hits, double trials) {
    if (!(hits >= 0 && hits <= trials && trials >= 1 && trials < MAX_TRIALS))
        return (chart_point){x, NAN, NAN, NAN};
    interval bounds = interval_binomial((uint64_t)hits, (uint64_t)trials);
    return (chart_point){x, hits / trials, bounds.low, bounds.high};
}

chart_point estimate_outage(const sample *self) {
    return estimate_share(self->x, sample_total(self, "frames.outage"),
                          sample_total(self, "frames.sent"));
}

chart_point estimate_fer(const sample *self, decode_name decode) {
    return estimate_share(self->x, sample_decode_total(self, decode, "frame_errors"),
                          sample_decode_total(self, decode, "frames"));
}

// Wrong bits come in bursts, so frames are the trials. The rate varies as much as it would if
// (sum of errors)^2 / (sum of squares) frames had equally many errors, and borrows their interval.
chart_point estimate_ber(const sample *self, decode_name decode) {
    column_name column = column_of_decode(decode.node, decode.sender, "bit_errors");
    double errors = sample_decode_total(self, decode, "bit_errors"), squares = 0;
    double frames = sample_decode_total(self, decode, "frames");
    for (size_t i = 0; i < json_array_size(self->runs); i++)
        squares += value_number(json_object_get(
            field_at(json_array_get(self->runs, i), "distributions.squares"), column.text));
    double rate = errors / frames / decode_field(sample_first(self), decode, "information_bits");
    chart_point even = estimate_share(0, floor(errors * errors / squares + 1e-6), frames);
    return (chart_point){self->x, rate, rate * even.low / even.y, rate * even.high / even.y};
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
