// The times of a log's rows: numbers, times of day, and dates that start with the year.
#pragma once
#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

typedef struct {
    double unit_s; // of bare numbers; 0 when nothing states it, and then they are seconds
    double *seconds;
    uint32_t *lines;
    size_t count, capacity;
    size_t bare_count;  // of those that were bare numbers
    double midnights_s; // the days that times without a date have passed
} time_stamps;

// The unit in a heading such as "Time (ms)", in seconds, or 0.
double time_unit_of_heading(const char *heading);
// Whether a blank between these cells lies inside one stamp, as in "2024-01-01 10:00:00".
bool time_stamp_continues(const char *cell, const char *next);

bool time_stamps_add(time_stamps *self, const char *cell, size_t line, failure *why);
void time_stamps_clear(time_stamps *self);
// Whether the numbers look like a spreadsheet's dates, which count days from 1900.
bool time_stamps_may_be_days(const time_stamps *self, double step);
// The median of the steps forward, or 0 when there is none.
double time_stamps_step(const time_stamps *self);
