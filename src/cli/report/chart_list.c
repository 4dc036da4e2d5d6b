#include "cli/report/chart_list.h"

#include "base/memory.h"
#include "cli/experiment/fields.h"

#include <string.h>

static bool shows_a_measurement(const chart *made) {
    for (const chart_series *series = made->series; series < made->series + made->count; series++)
        for (size_t i = 0; !series->meaning && i < series->count; i++)
            if (!made->y.log || series->points[i].y > 0 || series->points[i].high > 0)
                return true;
    return false;
}

void chart_list_add(chart_list *self, chart made) {
    if (!shows_a_measurement(&made)) {
        chart_clear(&made);
        return;
    }
    self->charts = memory_grow(self->charts, self->count, &self->capacity, sizeof made);
    self->charts[self->count++] = made;
}

void chart_list_clear(chart_list *self) {
    for (size_t i = 0; i < self->count; i++)
        chart_clear(&self->charts[i]);
    free(self->charts);
}

static bool is_simulated(const experiment *source) {
    return strcmp(field_text(source->points, "0.mode"), "live") != 0;
}

bool all_simulated(const report_data *data) {
    for (size_t i = 0; i < data->experiment_count; i++)
        if (!is_simulated(&data->experiments[i]))
            return false;
    return true;
}

char *timed_title(const report_data *data, const char *quantity, const char *unit) {
    return string_format("%s%s (%s)", quantity, all_simulated(data) ? " in virtual time" : "",
                         unit);
}

char *timed_label(const report_data *data, const curve *line, const char *suffix) {
    bool apart = is_simulated(line->source) && !all_simulated(data);
    return string_format("%s%s%s", line->label, suffix, apart ? " (virtual time)" : "");
}
