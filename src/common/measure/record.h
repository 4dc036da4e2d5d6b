// measure/ turns frames into figures: a record for each, then totals, percentiles and intervals.
//
// How one frame ended.
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum {
    CAUSE_NONE, // delivered
    CAUSE_RELAY_FAILED,
    CAUSE_DEST_FAILED,
    CAUSE_HELP_FAILED,
    CAUSE_ERROR_PROPAGATION,
    CAUSE_LINK_LOSS,
    CAUSE_LINK_DOWN,
    CAUSE_SOURCE_DOWN,
    CAUSE_RELAY_DOWN,
    CAUSE_DEST_DOWN,
    CAUSE_DROPPED,
    CAUSE_DEADLINE,
    CAUSE_TIMEOUT,
    CAUSE_COUNT
} outage_cause;

enum { BLAMED_SIZE = 33 };

// An outage's one cause, and the node at which it arose.
typedef struct {
    outage_cause cause;
    char blamed[BLAMED_SIZE];
} outage_reason;

// The stages of a frame's latency, along the path that it waited for. They sum to the whole.
typedef enum {
    STAGE_QUEUE,
    STAGE_ENCODE,
    STAGE_LINKS,
    STAGE_RELAYS,
    STAGE_DEST,
    STAGE_COUNT
} stage;

// A figure that is not known is NaN.
typedef struct {
    uint64_t frame;
    outage_reason reason;
    bool wrong;
    double scheduled_ms; // since the start of the run
    double latency_ms;
    double stage_ms[STAGE_COUNT];
    double settled_ms; // until the last node was done with it; not kept in frames.csv
    uint32_t data_bytes;
    double *figures; // per link and node, in the order of some list of columns
    size_t figure_count;
} frame_record;

typedef struct {
    uint64_t from, until;
} frame_range;

// With every figure unknown. One block, released with free().
frame_record *frame_record_create(uint64_t frame, size_t figure_count);

const char *cause_name(outage_cause cause); // "" for none
const char *cause_meaning(outage_cause cause);
outage_reason outage_reason_make(outage_cause cause, const char *blamed);
// From text that may be hostile. False for an unknown cause, or a name that no node can have.
bool outage_reason_parse(const char *cause, const char *blamed, outage_reason *parsed);
const char *stage_name(stage which);
