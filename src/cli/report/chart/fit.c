#include "cli/report/chart/fit.h"

#include <math.h>

// A vertical mark may widen the axis to this many times the measured range: a waterfall is often
// much narrower than its distance from the no-relay threshold.
static const double MOST_WIDENING = 3;
static const double FARTHEST_MARK_DB = 6;

static bool is_within(chart_range range, double value) {
    return !range.given || (value >= range.low && value <= range.high);
}

static void include_curves(const chart *shown, scale *x, scale *y) {
    const chart_series *first = shown->series, *end = first + shown->count;
    for (const chart_series *series = first; series < end; series++)
        for (const chart_point *at = series->points; at < series->points + series->count; at++) {
            if (series->vertical || !is_within(shown->x_range, at->x))
                continue;
            scale_include(x, at->x);
            // Theory may fall far below all that was measured.
            if (series->meaning && y->log && at->y < y->high)
                continue;
            scale_include(y, at->y);
            scale_include(y, at->low);
            scale_include(y, y->log && at->y == 0 ? at->high / 1.5 : NAN);
            scale_include(y, at->high);
        }
    scale_include(y, 0);
}

// Nearest first, for as long as there is room.
static void include_marks(const chart *shown, scale *x) {
    double low = x->low, high = x->high;
    double widest = high > low ? MOST_WIDENING * (high - low) : INFINITY;
    for (;;) {
        double nearest = NAN, least = INFINITY;
        for (const chart_series *mark = shown->series; mark < shown->series + shown->count;
             mark++) {
            double at = mark->points->x, gap = fmax(x->low - at, at - x->high);
            if (mark->vertical && gap > 0 && gap < least && scale_takes(x, at) &&
                fmax(low - at, at - high) < FARTHEST_MARK_DB) {
                nearest = at;
                least = gap;
            }
        }
        if (isnan(nearest) || x->high - x->low + least > widest)
            return;
        scale_include(x, nearest);
    }
}

static void settle(scale *axis, chart_range range, bool whole) {
    if (range.given) {
        axis->low = range.low;
        axis->high = range.high;
    }
    scale_round(axis, whole); // also picks the ticks
    if (range.given) {
        axis->low = range.low;
        axis->high = range.high;
    }
}

void chart_fit(const chart *shown, scale *x, scale *y) {
    include_curves(shown, x, y);
    include_marks(shown, x);
    settle(x, shown->x_range, false);
    settle(y, shown->y_range, true);
}
