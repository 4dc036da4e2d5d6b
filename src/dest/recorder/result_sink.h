// Where the recording destination puts a run's data and records. A failure ends the node.
#pragma once
#include "base/error.h"
#include "measure/columns.h"
#include "measure/record.h"

#include <jansson.h>

#define UNKNOWN_SIZE UINT64_MAX

// What an earlier process has recorded of this same run.
typedef struct {
    uint64_t frames;
    double last_scheduled_ms; // NaN when it is not known
    bool resumed;             // there was such a process, even if it stored no frame
} recorded_part;

// What a summary needs beside the records.
typedef struct {
    bool ended;          // the run came to its end, and was not stopped
    uint64_t file_bytes; // or UNKNOWN_SIZE
    double clock_uncertainty_ms;
    json_t *nodes; // further fields for each node; borrowed, and may be NULL
} run_state;

typedef enum {
    DISK_KEEPS_UP,
    DISK_PREPARES, // the run's beginning is not yet stored
    DISK_BEHIND,   // much is waiting, so add records slowly if that alters no outcome
} disk_state;

// In a live run, no function here waits for the disk. So a crash may lose the last records.
typedef struct {
    void *context;
    column_list *columns; // of the records' figures; the recorder adds those that are missing
    bool (*begin)(void *context, uint64_t run, recorded_part *earlier, failure *why);
    // A decoded payload, at once and in any order.
    bool (*deliver)(void *context, uint64_t frame, const uint8_t *payload, size_t size,
                    failure *why);
    // In the order of the frames. It takes the record over.
    bool (*add)(void *context, frame_record *record, failure *why);
    // The last four may be NULL. This one fails when a write has failed since.
    bool (*check)(void *context, disk_state *state, failure *why);
    bool (*end)(void *context, const run_state *state, failure *why);
    json_t *(*status)(void *context, const run_state *state); // the summary so far
    json_t *(*windows)(void *context, bool reset);            // as averaging_windows
} result_sink;
