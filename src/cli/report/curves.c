// One axis of a sweep becomes x, the seeds are pooled, and the other axes tell the curves apart.
#include "cli/report/report_data.h"

#include "base/memory.h"
#include "cli/experiment/fields.h"
#include "cli/experiment/point.h"
#include "cli/report/axis_options.h"
#include "cli/report/escape.h"

#include <math.h>
#include <string.h>

static const json_t *value_on(const json_t *point, const json_t *keys) {
    return json_object_get(field_at(point, "values"), field_text(keys, "0"));
}

static bool is_seed(const json_t *keys) {
    return json_array_size(keys) == 1 && strcmp(field_text(keys, "0"), "seed") == 0;
}

static bool is_snr(const json_t *keys) {
    char from[NAME_SIZE], to[NAME_SIZE];
    return key_is_snr(field_text(keys, "0"), from, to);
}

static bool is_numeric(const experiment *source, const json_t *keys) {
    for (size_t i = 0; i < json_array_size(source->points); i++)
        if (!json_is_number(value_on(json_array_get(source->points, i), keys)))
            return false;
    return true;
}

// The one asked for, else the first of SNRs, else the first of numbers.
static const json_t *choose_axis(const experiment *source, const char *x_key) {
    size_t index;
    json_t *keys, *best = NULL;
    json_array_foreach(field_at(source->plan, "axes"), index, keys) {
        if (!is_numeric(source, keys) || is_seed(keys))
            continue;
        if (x_key && strcmp(field_text(keys, "0"), x_key) == 0)
            return keys;
        if (!best || (is_snr(keys) && !is_snr(best)))
            best = keys;
    }
    return best;
}

// The key's last part, unless another axis ends the same way.
static const char *short_key(const json_t *axes, const json_t *keys) {
    const char *key = field_text(keys, "0");
    size_t index;
    json_t *other;
    json_array_foreach(axes, index, other) {
        if (other != keys && strcmp(key_leaf(field_text(other, "0")), key_leaf(key)) == 0)
            return key;
    }
    return key_leaf(key);
}

static char *label_of(const experiment *source, const json_t *point, const json_t *x_keys) {
    draft_text label;
    FILE *out = draft_open(&label);
    fputs(source->label, out);
    size_t index;
    json_t *axes = field_at(source->plan, "axes"), *keys;
    json_array_foreach(axes, index, keys) {
        if (keys == x_keys || is_seed(keys))
            continue;
        char *text = value_format(value_on(point, keys));
        fprintf(out, ", %s %s", short_key(axes, keys), text);
        free(text);
    }
    return draft_close(&label);
}

// A network that changed during the run has no one SNR.
static double direct_snr(const json_t *point) {
    size_t index;
    json_t *link;
    json_array_foreach(field_at(point, "network.links"), index, link) {
        if (field_at(point, "theory") &&
            json_equal(field_at(link, "from"), field_at(point, "network.nodes.0.name")) &&
            json_equal(field_at(link, "to"), field_at(point, "network.recorder")))
            return field_number(link, "snr_db");
    }
    return NAN;
}

static const char *snr_unit(const json_t *keys) {
    return keys ? key_leaf(field_text(keys, "0")) : "snr_db";
}

// From the unit in which the curve's SNR was varied to that of its axis.
static double unit_shift_db(const curve *self, const json_t *point) {
    char from[NAME_SIZE], to[NAME_SIZE];
    snprintf(from, sizeof from, "%s", field_text(point, "network.nodes.0.name"));
    snprintf(to, sizeof to, "%s", field_text(point, "network.recorder"));
    if ((self->keys && !key_is_snr(field_text(self->keys, "0"), from, to)) ||
        strcmp(snr_unit(self->keys), self->quantity) == 0)
        return 0;
    return axis_unit_shift_db(point, from, to, snr_unit(self->keys), self->quantity);
}

// Takes the label over.
static curve *find_curve(report_data *self, const experiment *source, char *label,
                         const json_t *keys) {
    for (curve *at = self->curves; at < self->curves + self->curve_count; at++)
        if (at->source == source && strcmp(at->label, label) == 0) {
            free(label);
            return at;
        }
    self->curves =
        memory_grow(self->curves, self->curve_count, &self->curve_capacity, sizeof(curve));
    const char *quantity = !keys || is_snr(keys) ? snr_unit(keys) : field_text(keys, "0");
    if (self->x_unit && (!keys || is_snr(keys)))
        quantity = self->x_unit;
    self->curves[self->curve_count] = (curve){source, label, keys, .quantity = quantity};
    return &self->curves[self->curve_count++];
}

static bool differ_only_in_seed(const json_t *a, const json_t *b) {
    const char *key;
    json_t *value;
    json_object_foreach(field_at(a, "values"), key, value) {
        if (strcmp(key, "seed") != 0 &&
            !json_equal(value, json_object_get(field_at(b, "values"), key)))
            return false;
    }
    return true;
}

static void add_point(curve *self, json_t *point) {
    double shift_db = unit_shift_db(self, point);
    double x =
        shift_db + (self->keys ? value_number(value_on(point, self->keys)) : direct_snr(point));
    size_t place = 0;
    for (; place < self->count && !(self->samples[place].x > x); place++)
        if (differ_only_in_seed(point, json_array_get(self->samples[place].runs, 0))) {
            json_array_append(self->samples[place].runs, point);
            return;
        }
    self->samples = memory_grow(self->samples, self->count, &self->capacity, sizeof(sample));
    memmove(self->samples + place + 1, self->samples + place,
            (self->count++ - place) * sizeof(sample));
    self->samples[place] = (sample){x, json_pack("[O]", point), shift_db};
}

bool report_data_add_curves(report_data *self, const experiment *source, const char *x_key) {
    const json_t *keys = choose_axis(source, x_key);
    size_t index;
    json_t *point;
    json_array_foreach(source->points, index, point) {
        add_point(find_curve(self, source, label_of(source, point, keys), keys), point);
    }
    return x_key && strcmp(field_text(keys, "0"), x_key) == 0;
}
