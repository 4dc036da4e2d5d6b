// One axis of a chart: its range, its ticks, and where a value lies.
#pragma once
#include <stdbool.h>
#include <stdio.h>

typedef struct {
    bool log;
    double low, high;  // of the values
    double start, end; // in the picture
    double step;       // between the ticks of a linear axis
} scale;

enum { MAX_TICKS = 128 };

typedef struct {
    double value;
    bool labelled;
} tick;

scale scale_empty(bool log, double start, double end);
bool scale_takes(const scale *self, double value);
void scale_include(scale *self, double value); // ignores what it does not take
// Call it once all values are in. `whole` ends the axis on ticks; else it leaves a margin.
void scale_round(scale *self, bool whole);
double scale_place(const scale *self, double value);
size_t scale_ticks(const scale *self, tick ticks[MAX_TICKS]);
void scale_put_label(const scale *self, double value, FILE *out); // as SVG text
