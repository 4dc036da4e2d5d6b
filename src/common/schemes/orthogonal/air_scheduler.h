// Who is on the air. Under `air`, a sender asks the recorder for a slot, and its signal leaves when
// the slot is over. Half-duplex senders share one medium; with `duplex: full` each has its own.
//
// A medium serves the oldest frame first, and never idles while a sender waits. Only a sender that
// has something to send asks, so a silent or absent relay costs no time and holds nobody up.
#pragma once
#include "node/session/node_session.h"

typedef struct slot_request slot_request;
typedef struct air_medium air_medium;

// Zero it, then set the first field.
typedef struct {
    node_session *owner;
    slot_request *waiting; // by frame
    size_t waiting_count;
    air_medium *media;
    size_t medium_count, medium_capacity;
} air_scheduler;

void air_scheduler_clear(air_scheduler *self);
void air_scheduler_hear(air_scheduler *self, const char *peer, const Wire__SlotRequest *request);
void air_scheduler_update(air_scheduler *self);
