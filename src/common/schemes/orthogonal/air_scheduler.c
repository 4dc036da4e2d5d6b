#include "schemes/orthogonal/air_scheduler.h"

#include "base/memory.h"
#include "network/air.h"
#include "node/session/window.h"

#include <stdio.h>
#include <string.h>

enum { MAX_WAITING = MAX_NODES * MAX_WINDOW };

struct air_medium {
    char sender[NAME_SIZE]; // empty for the shared one
    int64_t busy_until_ns;
};

struct slot_request {
    char sender[NAME_SIZE];
    uint64_t frame;
    size_t medium;
    int64_t asked_ns, length_ns;
    slot_request *next;
};

void air_scheduler_clear(air_scheduler *self) {
    for (slot_request *first; (first = self->waiting); free(first))
        self->waiting = first->next;
    free(self->media);
    *self = (air_scheduler){.owner = self->owner};
}

static size_t find_medium(air_scheduler *self, const char *sender) {
    for (size_t i = 0; i < self->medium_count; i++)
        if (strcmp(self->media[i].sender, sender) == 0)
            return i;
    self->media =
        memory_grow(self->media, self->medium_count, &self->medium_capacity, sizeof *self->media);
    air_medium *added = &self->media[self->medium_count];
    *added = (air_medium){.busy_until_ns = INT64_MIN};
    snprintf(added->sender, sizeof added->sender, "%s", sender);
    return self->medium_count++;
}

static void grant(const air_scheduler *self, const char *sender, uint64_t frame, int64_t at_ns) {
    Wire__SlotOver over = WIRE__SLOT_OVER__INIT;
    over.frame = frame;
    node_session_send(self->owner, sender, ENVELOPE(SLOT_OVER, slot_over, &over), at_ns);
}

void air_scheduler_hear(air_scheduler *self, const char *peer, const Wire__SlotRequest *request) {
    const topology *network = timeline_at(self->owner->history, request->frame);
    int sender = topology_find_node(network, peer);
    if (sender == NO_NODE || self->waiting_count == MAX_WAITING) {
        grant(self, peer, request->frame, 0);
    } else {
        slot_request *added = NEW(slot_request), **place = &self->waiting;
        while (*place && (*place)->frame <= request->frame)
            place = &(*place)->next;
        *added = (slot_request){.frame = request->frame,
                                .medium = find_medium(self, network->air.full_duplex ? peer : ""),
                                .asked_ns = node_session_now(self->owner),
                                .length_ns = air_slot_ns(network, sender),
                                .next = *place};
        snprintf(added->sender, sizeof added->sender, "%s", peer);
        *place = added;
        self->waiting_count++;
    }
    topology_release(network);
}

void air_scheduler_update(air_scheduler *self) {
    const host *outside = self->owner->host;
    int64_t now = self->waiting ? node_session_now(self->owner) : 0;
    for (slot_request **place = &self->waiting; *place;) {
        slot_request *next = *place;
        air_medium *medium = &self->media[next->medium];
        if (medium->busy_until_ns > now) {
            outside->wake_at(outside->context, medium->busy_until_ns);
            place = &next->next;
            continue;
        }
        // The slot starts when it could have, so that a late wake-up costs no air time.
        int64_t start =
            medium->busy_until_ns > next->asked_ns ? medium->busy_until_ns : next->asked_ns;
        medium->busy_until_ns = start + next->length_ns;
        grant(self, next->sender, next->frame, medium->busy_until_ns);
        *place = next->next;
        self->waiting_count--;
        free(next);
    }
}
