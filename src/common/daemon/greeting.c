#include "daemon/greeting.h"

#include "base/memory.h"
#include "base/numeric/random.h"
#include "daemon/control/change_dry_run.h"
#include "wire.pb-c.h"

#include <inttypes.h>
#include <string.h>

enum { KEPT_STATES = 1024 };

static const char JOIN_HINT[] =
    "; a relay that a live change added can start from the run's first file, with --join";

struct greeting {
    timeline *history;
    char *identity;
    // It keys the digests of the states: a relay that joins must have the same events.
    uint64_t timed_events;
    uint64_t first_state;
    uint64_t live_states[KEPT_STATES]; // a ring, by the number of the change
    size_t changes;
};

static char *describe_state(timeline *history, uint64_t frame) {
    const topology *network = timeline_at(history, frame);
    char *text = topology_canonical(network);
    topology_release(network);
    return text;
}

static uint64_t digest_state(timeline *history, uint64_t frame, uint64_t key) {
    char *text = describe_state(history, frame);
    uint64_t digest = random_digest(key, text, strlen(text));
    free(text);
    return digest;
}

greeting *greeting_create(timeline *history) {
    greeting *self = NEW(greeting);
    self->history = history;
    self->timed_events = timed_events_digest(history);
    self->first_state = digest_state(history, 0, self->timed_events);
    uint64_t events = 0;
    for (uint64_t frame = 0; (frame = timeline_next_change(history, frame)) != UINT64_MAX;)
        events = digest_state(history, frame, random_at(events, frame));
    char *first = describe_state(history, 0);
    self->identity = events ? string_format("%stimed events=%016" PRIx64 "\n", first, events)
                            : string_copy(first);
    free(first);
    return self;
}

void greeting_destroy(greeting *self) {
    if (self)
        free(self->identity);
    free(self);
}

void greeting_follow_changes(greeting *self) {
    size_t count = timeline_change_count(self->history);
    if (count < self->changes)
        self->changes = 0; // a new run
    for (uint64_t frame; self->changes < count; self->changes++) {
        timeline_change(self->history, self->changes, &frame);
        self->live_states[self->changes % KEPT_STATES] =
            digest_state(self->history, frame, self->timed_events);
    }
}

static size_t kept_count(const greeting *self) {
    return self->changes < KEPT_STATES ? self->changes : KEPT_STATES;
}

uint8_t *greeting_pack(const greeting *self, size_t *size) {
    Wire__Greeting message = WIRE__GREETING__INIT;
    message.protocol = PROTOCOL_VERSION;
    message.topology = self->identity;
    message.first_state = self->first_state;
    message.live_states = (uint64_t *)self->live_states;
    message.n_live_states = kept_count(self);
    *size = wire__greeting__get_packed_size(&message);
    uint8_t *bytes = NEW_ARRAY(uint8_t, *size);
    wire__greeting__pack(&message, bytes);
    return bytes;
}

static bool is_among(uint64_t state, const uint64_t *states, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (states[i] == state)
            return true;
    return false;
}

static bool fits(const greeting *self, const Wire__Greeting *theirs, failure *why) {
    // A later version knows what this one speaks, so it is the one to refuse, if either does.
    if (theirs->protocol == 0)
        return fail_run(why, "its greeting names no version of the protocol");
    if (strcmp(theirs->topology, self->identity) == 0 ||
        is_among(theirs->first_state, self->live_states, kept_count(self)) ||
        is_among(self->first_state, theirs->live_states, theirs->n_live_states))
        return true;
    char *difference = topology_difference(self->identity, theirs->topology);
    failure_set(why, STATUS_FAILED, "the topologies differ: %s%s", difference,
                self->changes || theirs->n_live_states ? JOIN_HINT : "");
    free(difference);
    return false;
}

bool greeting_accepts(const greeting *self, const uint8_t *bytes, size_t size, failure *why) {
    Wire__Greeting *theirs = wire__greeting__unpack(NULL, size, bytes);
    if (!theirs)
        return fail_run(why, "its greeting cannot be read");
    bool accepted = fits(self, theirs, why);
    wire__greeting__free_unpacked(theirs, NULL);
    return accepted;
}
