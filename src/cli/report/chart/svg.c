#include "cli/report/chart/chart.h"

#include "base/memory.h"
#include "cli/report/chart/fit.h"
#include "cli/report/chart/line_style.h"
#include "cli/report/escape.h"

#include <math.h>
#include <string.h>

enum { LEFT = 70, RIGHT = CHART_WIDTH - 18, TOP = 14, BOTTOM = 334, INSET = 7 };

typedef struct {
    const chart *shown;
    scale x, y;
    FILE *out;
} plot;

static void put_ticks(const plot *self, bool across) {
    const scale *axis = across ? &self->x : &self->y;
    tick ticks[MAX_TICKS];
    size_t count = scale_ticks(axis, ticks);
    for (const tick *at = ticks; at < ticks + count; at++) {
        double place = scale_place(axis, at->value);
        fprintf(self->out, "<path d=\"M%.2f %.2f%s%d\" stroke=\"%s\" stroke-width=\"0.7\"/>",
                across ? place : LEFT, across ? TOP : place, across ? "V" : "H",
                across ? BOTTOM : RIGHT, at->labelled ? "#cccccc" : "#ececec");
        if (!at->labelled)
            continue;
        fprintf(self->out, "<text x=\"%.2f\" y=\"%.2f\" text-anchor=\"%s\">",
                across ? place : LEFT - 7, across ? BOTTOM + 19 : place + 5,
                across ? "middle" : "end");
        scale_put_label(axis, at->value, self->out);
        fputs("</text>\n", self->out);
    }
}

static void put_x_title(FILE *out, const char *title) {
    const char *slash = strstr(title, "/N0 ");
    if (!slash || slash - title < 2) {
        put_markup(out, title);
        return;
    }
    char *before = string_format("%.*s", (int)(slash - title - 2), title);
    put_markup(out, before);
    fprintf(out,
            "<tspan font-style=\"italic\">E</tspan><tspan dy=\"3\" font-size=\"11\">%c</tspan>"
            "<tspan dy=\"-3\">/</tspan><tspan font-style=\"italic\">N</tspan>"
            "<tspan dy=\"3\" font-size=\"11\">0</tspan><tspan dy=\"-3\">",
            slash[-1] == 'b' ? 'b' : 's');
    put_markup(out, slash + 3);
    fputs("</tspan>", out);
    free(before);
}

static void put_axes(const plot *self) {
    FILE *out = self->out;
    put_ticks(self, false);
    put_ticks(self, true);
    fprintf(out, "<path d=\"M%d %dH%dV%dH%dz\" fill=\"none\" stroke=\"black\"/>\n", LEFT, TOP,
            RIGHT, BOTTOM, LEFT);
    fprintf(out, "<g font-size=\"15\" text-anchor=\"middle\"><text x=\"%d\" y=\"%d\">",
            (LEFT + RIGHT) / 2, BOTTOM + 42);
    put_x_title(out, self->shown->x.title);
    fprintf(out, "</text><text transform=\"translate(18 %d) rotate(-90)\">", (TOP + BOTTOM) / 2);
    put_markup(out, self->shown->y.title);
    fputs("</text></g>\n", out);
}

static bool is_drawn(const plot *self, const chart_point *at) {
    return scale_takes(&self->x, at->x) && scale_takes(&self->y, at->y);
}

static void put_line(const plot *self, const chart_series *series) {
    FILE *out = self->out;
    fprintf(out, "<path clip-path=\"url(#plot-%s)\" d=\"M0 0", self->shown->name);
    bool joined = false;
    for (const chart_point *at = series->points; at < series->points + series->count; at++) {
        double x = scale_place(&self->x, at->x);
        if (series->vertical)
            fprintf(out, "M%.2f %dV%d", x, TOP, BOTTOM);
        else if (is_drawn(self, at))
            fprintf(out, "%s%.2f %.2f", joined ? "L" : "M", x, scale_place(&self->y, at->y));
        joined = is_drawn(self, at);
    }
    fputc('"', out);
    line_style_put_stroke(out, series->style, series->line);
    fputs(" stroke-linejoin=\"round\"/>\n", out);
}

static bool is_on_axis(const scale *axis, double value) {
    double share = (scale_place(axis, value) - axis->start) / (axis->end - axis->start);
    return share > -1e-6 && share < 1 + 1e-6;
}

// A mark beyond the axis becomes an arrow at that side, with its value.
static void put_far_marks(const plot *self) {
    int rows[2] = {0};
    const chart_series *first = self->shown->series, *end = first + self->shown->count;
    for (const chart_series *mark = first; mark < end; mark++) {
        double x = mark->points->x;
        if (!mark->vertical || is_on_axis(&self->x, x))
            continue;
        bool right = x > self->x.high;
        // A waterfall leaves the lower left and the upper right empty.
        int y = right ? TOP + 14 + 16 * rows[1]++ : BOTTOM - 14 - 16 * rows[0]++;
        int tip = right ? RIGHT - 3 : LEFT + 3, inward = right ? -1 : 1;
        fprintf(self->out, "<path d=\"M%d %dh%d\"", tip + 6 * inward, y, 24 * inward);
        line_style_put_stroke(self->out, mark->style, mark->line);
        fprintf(self->out,
                "/><path d=\"M%d %dl%d -3v6z\" fill=\"%s\"/>"
                "<text x=\"%d\" y=\"%d\" font-size=\"11\" text-anchor=\"%s\">%s%.2f dB</text>\n",
                tip, y, 6 * inward, line_style_colour(mark->style), tip + 34 * inward, y + 4,
                right ? "end" : "start", x < 0 ? "−" : "", fabs(x));
    }
}

static void put_point(const plot *self, const chart_series *series, const chart_point *at) {
    FILE *out = self->out;
    bool drawn = is_drawn(self, at), bounded = scale_takes(&self->y, at->high);
    if (!scale_takes(&self->x, at->x) || (!drawn && !bounded) || !is_on_axis(&self->x, at->x) ||
        (self->shown->y_range.given && !is_on_axis(&self->y, drawn ? at->y : at->high)))
        return;
    fputs("<g><title>", out);
    put_markup(out, series->label);
    fprintf(out, ": %.3g at %g", at->y, at->x);
    if (bounded)
        fprintf(out, " (%.3g to %.3g)", at->low, at->high);
    fputs("</title>", out);
    double x = scale_place(&self->x, at->x), top = fmax(scale_place(&self->y, at->high), TOP);
    if (drawn && bounded)
        fprintf(out, "<path d=\"M%.2f %.2fh6m-3 0V%.2fm-3 0h6\" fill=\"none\" stroke=\"%s\"/>",
                x - 3, top, fmin(scale_place(&self->y, at->low), BOTTOM),
                line_style_colour(series->style));
    if (drawn)
        line_style_put_marker(out, series->style, x, scale_place(&self->y, at->y));
    else
        line_style_put_bound(out, series->style, x, top);
    fputs("</g>\n", out);
}

static void put_data(const plot *self) {
    const chart_series *first = self->shown->series, *end = first + self->shown->count;
    for (const chart_series *series = first; series < end; series++)
        if (series->meaning)
            put_line(self, series);
    for (const chart_series *series = first; series < end; series++) {
        if (!series->meaning)
            put_line(self, series);
        for (size_t i = 0; series->markers && i < series->count; i++)
            put_point(self, series, &series->points[i]);
    }
}

char *chart_svg(const chart *self) {
    draft_text body, whole;
    plot drawing = {self, scale_empty(self->x.log, LEFT, RIGHT),
                    scale_empty(self->y.log, BOTTOM - INSET, TOP + INSET), draft_open(&body)};
    chart_fit(self, &drawing.x, &drawing.y);
    put_axes(&drawing);
    put_data(&drawing);
    put_far_marks(&drawing);
    double height = legend_put(drawing.out, self, BOTTOM + 48);
    char *inner = draft_close(&body);
    FILE *out = draft_open(&whole);
    fprintf(out,
            "<svg " SVG_ATTRIBUTES " width=\"%d\" height=\"%.0f\" viewBox=\"0 0 %d %.0f\" "
            "font-size=\"14\" aria-label=\"",
            CHART_WIDTH, height, CHART_WIDTH, height);
    put_markup(out, self->title);
    fprintf(
        out,
        "\">\n<rect width=\"100%%\" height=\"100%%\" fill=\"white\"/>\n<clipPath id=\"plot-%s\">"
        "<path d=\"M%d %dH%dV%dH%dz\"/></clipPath>\n%s</svg>\n",
        self->name, LEFT, TOP - 1, RIGHT, BOTTOM + 1, LEFT, inner);
    free(inner);
    return draft_close(&whole);
}
