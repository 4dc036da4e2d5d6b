#include "dest/recorder/transfer.h"

#include "base/memory.h"

#include <stdio.h>

enum { RANGES_IN_MESSAGE = 8 };

void transfer_reset(transfer *self) {
    free(self->missing);
    *self = (transfer){.capacity = self->capacity};
}

void transfer_add(transfer *self, const frame_record *record) {
    bool arrived = record->reason.cause == CAUSE_NONE && !record->wrong;
    frame_range lost = {self->frames, arrived ? record->frame : record->frame + 1};
    self->frames = record->frame + 1;
    if (lost.from >= lost.until)
        return;
    if (self->count && self->missing[self->count - 1].until == lost.from) {
        self->missing[self->count - 1].until = lost.until;
        return;
    }
    self->missing = memory_grow(self->missing, self->count, &self->room, sizeof lost);
    self->missing[self->count++] = lost;
}

void transfer_exchange(transfer *self, archive *stored) {
    ARCHIVE(stored, self->frames);
    self->missing = archive_array(stored, self->missing, &self->count, sizeof *self->missing);
    self->room = self->count;
}

bool transfer_is_whole(const transfer *self, const run_state *state) {
    return state->ended && self->count == 0 && self->frames > 0 &&
           self->frames * self->capacity >= state->file_bytes;
}

static json_t *missing_bytes(const transfer *self, uint64_t file_bytes, json_int_t *total) {
    json_t *ranges = json_array();
    uint64_t size = file_bytes == UNKNOWN_SIZE ? self->frames * self->capacity : file_bytes;
    // What was never recorded is missing too.
    bool joins_tail = self->count && self->missing[self->count - 1].until == self->frames;
    for (size_t i = 0; i < self->count + !joins_tail; i++) {
        bool tail = i + joins_tail == self->count;
        uint64_t from = (i < self->count ? self->missing[i].from : self->frames) * self->capacity;
        uint64_t until = tail ? size : self->missing[i].until * self->capacity;
        if (from >= until)
            continue;
        json_array_append_new(ranges, json_pack("{sI sI}", "offset", (json_int_t)from, "length",
                                                (json_int_t)(until - from)));
        *total += (json_int_t)(until - from);
    }
    return ranges;
}

json_t *transfer_json(const transfer *self, const run_state *state) {
    json_int_t total = 0;
    json_t *ranges = missing_bytes(self, state->file_bytes, &total);
    bool sized = state->file_bytes != UNKNOWN_SIZE;
    return json_pack("{so sb so so}", "bytes",
                     sized ? json_integer((json_int_t)state->file_bytes) : json_null(), "complete",
                     transfer_is_whole(self, state), "missing_bytes",
                     sized ? json_integer(total) : json_null(), "missing", ranges);
}

bool transfer_refuse(const transfer *self, const run_state *state, const char *output,
                     failure *why) {
    json_int_t total = 0;
    json_t *ranges = missing_bytes(self, state->file_bytes, &total);
    char list[RANGES_IN_MESSAGE * 48] = "";
    size_t count = json_array_size(ranges), used = 0;
    for (size_t i = 0; i < count && i < RANGES_IN_MESSAGE; i++) {
        json_int_t offset =
            json_integer_value(json_object_get(json_array_get(ranges, i), "offset"));
        json_int_t length =
            json_integer_value(json_object_get(json_array_get(ranges, i), "length"));
        used += (size_t)snprintf(list + used, sizeof list - used, "%s%lld-%lld", i ? ", " : "",
                                 offset, offset + length - 1);
    }
    json_decref(ranges);
    if (state->file_bytes == UNKNOWN_SIZE || count == 0)
        return fail_run(why, "the file is incomplete: its end never arrived; %s was not written",
                        output);
    return fail_run(why,
                    "the file is incomplete: bytes %s%s are missing (%lld of %llu); what arrived "
                    "is in %s.partial",
                    list,
                    count > RANGES_IN_MESSAGE
                        ? " and more, listed under transfer.missing in the JSON summary,"
                        : "",
                    total, (unsigned long long)state->file_bytes, output);
}
