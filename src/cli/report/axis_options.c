#include "cli/report/axis_options.h"

#include "base/memory.h"
#include "base/text.h"
#include "cli/experiment/fields.h"

#include <math.h>
#include <string.h>

bool axis_read_unit(const arguments *given, const char **unit, failure *why) {
    static const char *const units[] = {"snr_db", "ebn0_db", "esn0_db"};
    const char *typed = arguments_text(given, "x-unit");
    *unit = NULL;
    for (size_t i = 0; typed && i < COUNT_OF(units); i++)
        if (strcasecmp(typed, units[i]) == 0 ||
            (strlen(typed) + strlen("_db") == strlen(units[i]) &&
             strncasecmp(typed, units[i], strlen(typed)) == 0))
            *unit = units[i];
    return !typed || *unit ||
           fail_input(why, "--x-unit takes snr, ebn0 or esn0, not '%.40s'", typed);
}

// Results from before there were other modulations do not say, and are BPSK.
static double modem_number(const json_t *link, const char *name) {
    return field_at(link, name) ? field_number(link, name) : 1;
}

// The SNR less the same ratio in `unit`. The noise has the variance N0 / 2 in each real dimension.
static double snr_over_db(const json_t *run, const json_t *link, const char *unit) {
    if (strcmp(unit, "snr_db") == 0)
        return 0;
    double ratio = 2 / modem_number(link, "dimensions");
    if (strcmp(unit, "ebn0_db") == 0) {
        const json_t *sender = json_object_get(field_at(run, "nodes"), field_text(link, "from"));
        const json_t *sent = json_object_get(field_at(run, "codes"), field_text(sender, "code"));
        ratio *= modem_number(link, "bits_per_symbol") * field_number(sent, "rate");
    }
    return 10 * log10(ratio);
}

double axis_unit_shift_db(const json_t *run, const char *from, const char *to, const char *unit,
                          const char *wanted) {
    size_t index;
    json_t *link;
    json_array_foreach(field_at(run, "network.links"), index, link) {
        if (!strcmp(field_text(link, "from"), from) && !strcmp(field_text(link, "to"), to))
            return snr_over_db(run, link, unit) - snr_over_db(run, link, wanted);
    }
    return NAN;
}

static bool read_range(const arguments *given, const char *name, const char *example,
                       chart_range *range, failure *why) {
    const char *typed = arguments_text(given, name);
    if (!typed)
        return true;
    char *copy = string_copy(typed), *rest = copy;
    const char *first = strsep(&rest, ":");
    range->given = rest && text_number(first, "dB", &range->low) &&
                   text_number(rest, "dB", &range->high) && range->low > -1e20 &&
                   range->high < 1e20 && range->high - range->low > 1e-6 * fabs(range->high);
    free(copy);
    return range->given ||
           fail_input(why, "--%s takes LOW:HIGH, with the lower end first, such as %s; not '%.40s'",
                      name, example, typed);
}

bool axis_set_ranges(chart_list *curves, const arguments *given, failure *why) {
    chart_range x = {0}, y = {0};
    if (!read_range(given, "x-range", "2:2.5", &x, why) ||
        !read_range(given, "y-range", "1e-4:1", &y, why))
        return false;
    if (y.given && y.low < 1e-20)
        return fail_input(why, "--y-range: error rates have a logarithmic axis, so start above 0, "
                               "as in 1e-4:1");
    for (chart *at = curves->charts; at < curves->charts + curves->count; at++) {
        at->x_range = x;
        at->x.log = at->x.log && !(x.given && x.low < 1e-20);
        if (at->y.log)
            at->y_range = y;
    }
    return true;
}
