#include "cli/report/chart/chart.h"

#include "base/memory.h"
#include "cli/report/escape.h"

#include <math.h>
#include <string.h>

void series_add(chart_series *self, chart_point point) {
    if (!isfinite(point.x) || !isfinite(point.y))
        return;
    self->points = memory_grow(self->points, self->count, &self->capacity, sizeof point);
    self->points[self->count++] = point;
}

static void series_clear(chart_series *self) {
    free(self->label);
    free(self->points);
}

static bool same_reference(const chart_series *a, const chart_series *b) {
    if (!a->meaning || !b->meaning || strcmp(a->meaning, b->meaning) != 0 || a->count != b->count)
        return false;
    for (size_t i = 0; i < a->count; i++)
        if (fabs(a->points[i].x - b->points[i].x) > 1e-4 ||
            fabs(a->points[i].y - b->points[i].y) > 1e-6 * a->points[i].y)
            return false;
    return true;
}

static bool is_visible(const chart *owner, const chart_series *series) {
    for (size_t i = 0; i < series->count; i++)
        if (!owner->y.log || !series->meaning || series->vertical || series->points[i].y > 0)
            return true;
    return false;
}

void chart_add(chart *self, chart_series series) {
    series.count = is_visible(self, &series) ? series.count : 0;
    for (size_t i = 0; series.count && i < self->count; i++) {
        chart_series *twin = &self->series[i];
        if (!same_reference(twin, &series))
            continue;
        char *both = string_format("%s; %s", twin->label, series.label);
        free(twin->label);
        twin->label = both;
        twin->style = SHARED_STYLE;
        series.count = 0;
    }
    if (!series.count) {
        series_clear(&series);
        return;
    }
    self->series = memory_grow(self->series, self->count, &self->capacity, sizeof series);
    self->series[self->count++] = series;
}

void chart_clear(chart *self) {
    for (size_t i = 0; i < self->count; i++)
        series_clear(&self->series[i]);
    free(self->series);
    free(self->name);
    free(self->title);
    free(self->caption);
    free(self->x.title);
    free(self->y.title);
    *self = (chart){0};
}

char *chart_csv(const chart *self) {
    draft_text table;
    FILE *out = draft_open(&table);
    fputs("curve,kind,x,y,low,high\n", out);
    for (const chart_series *series = self->series; series < self->series + self->count; series++)
        for (const chart_point *at = series->points; at < series->points + series->count; at++) {
            put_csv_text(out, series->label);
            fputc(',', out);
            put_csv_text(out, series->meaning ? series->meaning : "measured");
            put_csv_number(out, at->x);
            put_csv_number(out, series->vertical ? NAN : at->y);
            put_csv_number(out, at->low);
            put_csv_number(out, at->high);
            fputc('\n', out);
        }
    return draft_close(&table);
}
