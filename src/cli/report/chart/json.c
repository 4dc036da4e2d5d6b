// A chart as data, for programs that draw it themselves.
#include "cli/report/chart/chart.h"

#include "base/json.h"
#include "cli/report/chart/fit.h"

#include <math.h>

static json_t *axis_json(const chart_axis *axis, const scale *fitted) {
    return json_pack("{so sb s[oo]}", "title", json_text(axis->title), "log", axis->log, "range",
                     json_figure(fitted->low), json_figure(fitted->high));
}

static json_t *series_json(const chart_series *series) {
    json_t *points = json_array();
    for (const chart_point *at = series->points; at < series->points + series->count; at++)
        json_array_append_new(points, json_pack("[oooo]", json_figure(at->x),
                                                json_figure(series->vertical ? NAN : at->y),
                                                json_figure(at->low), json_figure(at->high)));
    return json_pack("{so ss so si sb sb so}", "curve", json_text(series->label), "kind",
                     series->meaning ? series->meaning : "measured", "style",
                     series->style == SHARED_STYLE ? json_null() : json_integer(series->style),
                     "line", (int)series->line, "markers", series->markers, "vertical",
                     series->vertical, "points", points);
}

json_t *chart_json(const chart *self) {
    scale x = scale_empty(self->x.log, 0, 1), y = scale_empty(self->y.log, 0, 1);
    chart_fit(self, &x, &y);
    json_t *series = json_array();
    for (size_t i = 0; i < self->count; i++)
        json_array_append_new(series, series_json(&self->series[i]));
    return json_pack("{ss so so so}", "name", self->name, "x", axis_json(&self->x, &x), "y",
                     axis_json(&self->y, &y), "series", series);
}
