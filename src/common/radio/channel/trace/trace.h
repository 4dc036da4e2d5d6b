// SNR traces, from CSV files as scripts, spreadsheets and drive-test tools save them.
//
// A file is read into a log: the SNRs of the chosen rows, with their times if a column of times is
// named. A log and a frame rate then give the trace, which has one SNR for each frame.
// Both are immutable, so threads share them.
#pragma once
#include "radio/channel/channel.h"

enum { TRACE_MAX_FILTERS = 8, TRACE_MAX_WARNINGS = 8 };

// What a row without an SNR stands for.
typedef enum { MISSING_REFUSE, MISSING_HOLD, MISSING_SKIP, MISSING_OUTAGE } missing_policy;

// All zeros is a plain `trace: FILE`. A column is given by its heading, or its number from 1.
typedef struct {
    const char *column; // NULL: the one that is plainly an SNR
    const char *time;   // NULL: each row is one frame
    double time_unit_s; // of times that are bare numbers; 0 takes it from the heading
    struct {
        const char *column, *value;
    } where[TRACE_MAX_FILTERS]; // only rows with all these values count
    size_t where_count;
    missing_policy missing;
    bool ignores_time; // the user knows that rows are frames, and wants no warning
} trace_options;

typedef struct {
    char *origin;
    double *snr_db;
    size_t count;
    // With `time`: when each row starts, from the first one, and then when the last one ends.
    double *seconds;
    double rounding_s; // how far those may be off, from the digits that a double holds
    // Without `time`: the heading and the step of a column of evenly spaced times, or NULL.
    char *unused_time;
    double unused_step_s;
    char *warnings[TRACE_MAX_WARNINGS]; // each starts with the file's name
    size_t warning_count;
} snr_log;

// The file may be packed with gzip.
snr_log *snr_log_read(const char *path, const trace_options *options, failure *why);
// `text` comes from text_decode; `origin` is for messages.
snr_log *snr_log_parse(const char *origin, const char *text, const trace_options *options,
                       failure *why);
void snr_log_destroy(snr_log *self);

// Frame N gets the row in force at N / frames_per_second. A log without times ignores the rate.
// Release the result with snr_trace_destroy.
snr_trace *snr_log_frames(const snr_log *self, double frames_per_second, failure *why);
