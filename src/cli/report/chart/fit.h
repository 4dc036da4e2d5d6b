// The ranges of a chart's axes.
#pragma once
#include "cli/report/chart/chart.h"
#include "cli/report/chart/scale.h"

// Sets two empty scales to the ranges that the chart names, or else to suit its series.
void chart_fit(const chart *shown, scale *x, scale *y);
