// Colours, dashes and markers that stay apart in print and for colour-blind readers.
#pragma once
#include "cli/report/chart/chart.h"

// Attributes only, and no style sheet, so that every SVG reader shows the same.
#define SVG_ATTRIBUTES \
    "xmlns=\"http://www.w3.org/2000/svg\" font-family=\"Helvetica,Arial,sans-serif\" role=\"img\""

enum { CHART_WIDTH = 540 };

const char *line_style_colour(int style);
void line_style_put_stroke(FILE *out, int style, line_kind line); // as attributes
void line_style_put_marker(FILE *out, int style, double x, double y);
void line_style_put_bound(FILE *out, int style, double x, double y);
// Draws the chart's legend from `top` down, and returns where it ends.
double legend_put(FILE *out, const chart *owner, double top);
