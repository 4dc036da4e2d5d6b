// The folders of a report, as curves.
#pragma once
#include "base/options.h"

#include <jansson.h>

// One folder: a sweep, or a single run.
typedef struct {
    char *label;
    char *stem;   // of its files' names; safe, and unlike all others
    json_t *plan; // NULL for a run
    json_t *points;
    char *topology;
} experiment;

// The runs at one place on a curve. There are several when a sweep varies the seed.
typedef struct {
    double x; // NaN when it has no place on the axis
    json_t *runs;
    double shift_db; // what --x-unit has added to x
} sample;

typedef struct {
    const experiment *source;
    char *label;
    const json_t *keys;   // that x stands for; NULL for the SNR from the source to the recorder
    const char *quantity; // curves that share it share their axes: an SNR's spelling, or a key
    sample *samples;      // by rising x
    size_t count, capacity;
} curve;

typedef struct {
    const char *node;   // whose decodes the error rates show; NULL for each recorder
    const char *x_unit; // of every axis of SNRs; NULL leaves each as it was varied
    experiment *experiments;
    size_t experiment_count;
    curve *curves;
    size_t curve_count, curve_capacity;
} report_data;

// Fills a zeroed report from the operands, --label, --x, --x-unit and --node. Clear it in either
// case.
bool report_data_load(report_data *self, const arguments *given, failure *why);
// The same for one folder, with no options.
bool report_data_load_one(report_data *self, const char *folder, failure *why);
void report_data_clear(report_data *self);
// Returns whether the experiment has `x_key` (which may be NULL) as an axis of numbers.
bool report_data_add_curves(report_data *self, const experiment *source, const char *x_key);
// Letters, digits, '-' and '_' only. The caller frees it.
char *safe_name(const char *text);
