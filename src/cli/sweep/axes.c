#include "cli/sweep/axes.h"

#include "base/json.h"
#include "base/memory.h"
#include "base/text.h"
#include "cli/experiment/fields.h"
#include "cli/experiment/point.h"
#include "cli/experiment/store.h"

#include <math.h>
#include <string.h>

// Rounds away the dust of binary fractions, so that a value is the same however it was reached.
// `scale` is the size of the terms that were added.
static json_t *tidy_number(double value, double scale) {
    if (fabs(value) < 1e-12 * fabs(scale))
        value = 0;
    if (value != floor(value)) {
        char text[32];
        snprintf(text, sizeof text, "%.10g", value);
        value = strtod(text, NULL);
    }
    return value == floor(value) && fabs(value) <= 0x1p53 ? json_integer((json_int_t)value)
                                                          : json_figure(value);
}

static char *trimmed(char *text) {
    text += strspn(text, " \t");
    for (char *end = text + strlen(text); end > text && strchr(" \t", end[-1]);)
        *--end = '\0';
    return text;
}

static bool read_range(char *text, json_t *values, failure *why) {
    double parts[3];
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        const char *part = strsep(&text, ":");
        if (!part || (i == 2 && text))
            return fail_input(why, "a range is FROM:TO:STEP, such as 2:3:0.25");
        if (!text_number(part, "dB", &parts[i]))
            return fail_input(why, "'%.40s' is not a number%s", part,
                              strchr(part, ',') ? "; write a decimal point" : "");
    }
    double from = parts[0], to = parts[1], step = copysign(parts[2], to - from);
    if (step == 0)
        return fail_input(why, "the step is 0");
    double steps = floor((to - from) / step + 1e-9);
    if (steps == 0 && from != to)
        return fail_input(why, "the step is longer than the range; the order is FROM:TO:STEP");
    if (!(steps < MAX_POINTS))
        return fail_input(why, "a sweep has at most %d points; take a longer step", MAX_POINTS);
    for (int i = 0; i <= (int)steps; i++)
        json_array_append_new(values, tidy_number(from + i * step, from));
    return true;
}

// Up to the next comma that is outside brackets.
static char *next_item(char **rest) {
    char *item = *rest, *c = item;
    for (int depth = 0; *c && (depth > 0 || *c != ','); c++)
        depth += (*c == '{' || *c == '[') - (*c == '}' || *c == ']');
    *rest = *c ? c + 1 : NULL;
    *c = '\0';
    return trimmed(item);
}

static bool read_values(char *text, json_t *values, failure *why) {
    text = trimmed(text);
    if (strchr(text, ':') && !strpbrk(text, "{[/"))
        return read_range(text, values, why);
    while (text) {
        const char *item = next_item(&text);
        double number;
        if (!*item)
            return fail_input(why, "a value is missing");
        // A larger number, such as a seed, stays text and so stays exact.
        bool numeric = text_number(item, "dB", &number) && fabs(number) < 0x1p53;
        json_array_append_new(values, numeric ? tidy_number(number, 0) : json_text(item));
    }
    return true;
}

// Cuts "+0.8" or "-3" off the key's end.
static double take_offset(char *key) {
    for (char *sign = key; *key && (sign = strpbrk(sign + 1, "+-"));) {
        double offset;
        if (text_number(trimmed(sign + 1), "dB", &offset)) {
            offset = *sign == '-' ? -offset : offset;
            *sign = '\0';
            return offset;
        }
    }
    return 0;
}

typedef struct {
    json_t *keys;
    json_t *rows; // an object for each step
    const json_t *snr_links;
} axis;

static bool add_key(const axis *self, const char *text, double offset, const json_t *values,
                    failure *why) {
    json_t *key = json_text(text), *value;
    json_array_append_new(self->keys, key);
    size_t index;
    json_array_foreach(values, index, value) {
        if (offset != 0 && !json_is_number(value))
            return fail_input(why, "an offset cannot be added to '%.40s'", value_text(value));
        if (index == json_array_size(self->rows))
            json_array_append_new(self->rows, json_object());
        json_object_set_new(json_array_get(self->rows, index), value_text(key),
                            offset != 0 ? tidy_number(json_number_value(value) + offset, offset)
                                        : json_incref(value));
    }
    return true;
}

static bool name_fits(const char *pattern, const char *name) {
    return strcmp(pattern, "*") == 0 || strcmp(pattern, name) == 0;
}

// A '*' leaves out the links that the axis already has.
static bool add_pattern(const axis *self, char *text, const json_t *values, failure *why) {
    double offset = take_offset(text);
    text = trimmed(text);
    if (!strchr(text, '*'))
        return *text ? add_key(self, text, offset, values, why)
                     : fail_input(why, "a key is missing");
    char from[NAME_SIZE], to[NAME_SIZE];
    if (!key_is_snr(text, from, to))
        return fail_input(why, "'*' stands for a node in an SNR's key, as in nodes.*.to.*.snr_db");
    size_t index, before = json_array_size(self->keys);
    json_t *link;
    bool valid = true;
    json_array_foreach(self->snr_links, index, link) {
        const char *sender = field_text(link, "0"), *receiver = field_text(link, "1");
        char *key = string_format("nodes.%s.to.%s%s", sender, receiver, strrchr(text, '.'));
        if (valid && name_fits(from, sender) && name_fits(to, receiver) &&
            !json_object_get(json_array_get(self->rows, 0), key))
            valid = add_key(self, key, offset, values, why);
        free(key);
    }
    return valid && (json_array_size(self->keys) > before ||
                     fail_input(why, "%.100s matches no further link with an SNR", text));
}

static bool read_option(const axis *self, const char *option, failure *why) {
    char *copy = string_copy(option), *rest = copy, *names = strsep(&rest, "=");
    json_t *values = json_array();
    bool valid = rest ? read_values(rest, values, why)
                      : fail_input(why, "write KEY=FROM:TO:STEP or KEY=A,B,C");
    size_t steps = json_array_size(self->rows);
    if (valid && steps && steps != json_array_size(values))
        valid = fail_input(why, "it has %zu values, but with --together it needs %zu",
                           json_array_size(values), steps);
    while (valid && names)
        valid = add_pattern(self, strsep(&names, ","), values, why);
    json_decref(values);
    free(copy);
    return valid || fail_within(why, "--vary %.200s", option);
}

static bool add_axis(json_t *plan, json_t *keys, const json_t *rows, failure *why) {
    const json_t *before = field_at(plan, "points");
    if (json_array_size(before) * json_array_size(rows) > MAX_POINTS)
        return fail_input(why, "a sweep has at most %d points; vary less", MAX_POINTS);
    size_t index, inner;
    json_t *key, *row, *earlier;
    json_array_foreach(keys, index, key) {
        if (list_find(keys, key) < index ||
            json_object_get(json_array_get(before, 0), value_text(key)))
            return fail_input(why, "%.200s is varied twice", value_text(key));
    }
    json_t *points = json_array();
    json_array_foreach(rows, index, row) {
        if (list_find(rows, row) < index)
            continue;
        json_array_foreach(before, inner, earlier) {
            json_t *point = json_copy(earlier);
            json_object_update(point, row);
            json_array_append_new(points, point);
        }
    }
    json_object_set_new(plan, "points", points);
    json_array_append(field_at(plan, "axes"), keys);
    return true;
}

bool axes_plan(json_t *plan, const arguments *given, const json_t *snr_links, failure *why) {
    if (!arguments_has(given, "vary"))
        return fail_input(why, "say what to vary, such as --vary nodes.src.to.dst.snr_db=2:3:0.1");
    json_object_update_new(plan, json_pack("{s[] s[{}]}", "axes", "points"));
    bool valid = true;
    for (size_t next = 0; valid && arguments_nth(given, "vary", next);) {
        axis made = {json_array(), json_array(), snr_links};
        do
            valid = read_option(&made, arguments_nth(given, "vary", next++), why);
        while (valid && arguments_has(given, "together") && arguments_nth(given, "vary", next));
        valid = valid && add_axis(plan, made.keys, made.rows, why);
        json_decref(made.keys);
        json_decref(made.rows);
    }
    return valid;
}
