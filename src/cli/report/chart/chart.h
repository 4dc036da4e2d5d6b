// A line chart with intervals, as SVG, CSV and JSON.
#pragma once
#include <jansson.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

enum { SHARED_STYLE = -1 }; // of a reference that holds for several curves

typedef enum {
    LINE_SOLID,
    LINE_DASHED,
    LINE_DASH_DOT,
    LINE_DOTTED,
    LINE_SHORT_DASHED,
    LINE_KINDS
} line_kind;

// What is not known is NaN. On a log axis, a `y` of 0 is drawn as the upper bound `high`.
typedef struct {
    double x, y, low, high;
} chart_point;

typedef struct {
    char *label;         // of the curve that it is, or that it belongs to
    const char *meaning; // NULL for measurements; else what this kind of line stands for
    int style;           // picks the colour and the marker
    line_kind line;
    bool markers;
    bool vertical; // a line at its one point's x
    chart_point *points;
    size_t count, capacity;
} chart_series;

typedef struct {
    char *title;
    bool log;
} chart_axis;

typedef struct {
    bool given; // else the axis suits the series
    double low, high;
} chart_range;

typedef struct {
    char *name; // of its files
    char *title, *caption;
    chart_axis x, y;
    chart_series *series;
    size_t count, capacity;
    chart_range x_range, y_range;
} chart;

void series_add(chart_series *self, chart_point point);
// Takes the series over. It drops one with nothing to draw, and shares a reference that the chart
// already has.
void chart_add(chart *self, chart_series series);
void chart_clear(chart *self);
// Both are the caller's to free.
char *chart_svg(const chart *self);
char *chart_csv(const chart *self);
json_t *chart_json(const chart *self); // a new reference
