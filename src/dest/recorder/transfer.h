// Which bytes of a file have arrived.
#pragma once
#include "dest/recorder/result_sink.h"
#include "measure/archive.h"

// Zero it, then set `capacity`.
typedef struct {
    size_t capacity; // of one frame
    uint64_t frames; // all earlier ones are accounted for
    frame_range *missing;
    size_t count, room;
} transfer;

void transfer_reset(transfer *self);
void transfer_add(transfer *self, const frame_record *record);
void transfer_exchange(transfer *self, archive *stored);
bool transfer_is_whole(const transfer *self, const run_state *state);
// {bytes, complete, missing_bytes, missing: [{offset, length}]}
json_t *transfer_json(const transfer *self, const run_state *state);
// Names the missing bytes in `why`, and returns false.
bool transfer_refuse(const transfer *self, const run_state *state, const char *output,
                     failure *why);
