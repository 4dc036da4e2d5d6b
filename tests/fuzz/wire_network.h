// A small network of the real roles in virtual time, with its messages open to interference.
#pragma once
#include "base/timer_heap.h"
#include "dest/recorder/results.h"
#include "node/session/node_session.h"

enum { NETWORK_KINDS = 5, MOST_STATIONS = 4 };

extern const char *const network_topologies[NETWORK_KINDS];

typedef struct wire_network wire_network;

typedef struct {
    wire_network *network;
    host outside;
    node_session *role;
    int64_t wake_ns;
} wire_station;

// A message, a finished job, or with neither a wake-up.
typedef struct {
    wire_station *to, *from;
    Wire__Envelope *message;
    job *work;
} wire_event;

struct wire_network {
    wire_station stations[MOST_STATIONS]; // the source first
    size_t station_count;
    results *kept;
    timer_heap events;
    int64_t now_ns;
};

wire_network *network_create(unsigned kind);
void network_destroy(wire_network *self);
// Whether so many frames are recorded that going on would only take time.
bool network_is_spent(const wire_network *self);
// The next event, for the caller to release; NULL when nothing is under way.
wire_event *network_take(wire_network *self);
// A message may be handled any number of times.
void network_handle(wire_event *event);
void network_release_event(void *event);
// Brings the connection between two stations up or down, at both ends.
void network_connect(wire_station *one, wire_station *other, bool up);
