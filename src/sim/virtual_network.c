#include "sim/virtual_network.h"

#include "base/memory.h"
#include "base/timer_heap.h"
#include "dest/dest.h"
#include "relay/relay.h"

#include <assert.h>
#include <string.h>

typedef struct {
    virtual_network *owner;
    const char *name;
    host outside;
    node_session *role;
    int64_t wake_ns;
} station;

typedef struct {
    station *to, *from; // `from` is set for a message
    uint8_t *bytes;
    size_t size;
    job *work; // set for a finished job; an event with neither is a wake-up
    uint64_t frame;
    int64_t at_ns;
    ProtobufCBinaryData samples;
} event;

typedef struct {
    event **items;
    size_t count, capacity;
} event_array;

struct virtual_network {
    virtual_network_setup setup;
    node_directory names;
    station *stations;
    int64_t now_ns;
    timer_heap events;
    event_array submitted; // jobs that have not run, so their ends are not known
    event_array parked;    // events of the frames that have such a job
    bool *blocked;         // for each frame of an independent stretch: it has such a job
    bool finished, failed;
    failure why;
};

static event *event_create(event value) {
    return memory_copy(&value, sizeof value);
}

static void event_destroy(void *item) {
    event *self = item;
    free(self->bytes);
    free(self->samples.data);
    job_destroy(self->work);
    free(self);
}

static void list_add(event_array *list, event *item) {
    list->items = memory_grow(list->items, list->count, &list->capacity, sizeof(event *));
    list->items[list->count++] = item;
}

static void list_destroy(event_array *list) {
    for (size_t i = 0; i < list->count; i++)
        event_destroy(list->items[i]);
    free(list->items);
}

static void schedule(virtual_network *self, event *item) {
    timer_heap_add(&self->events, item->at_ns, item);
}

static int64_t now_ns(void *context) {
    return ((station *)context)->owner->now_ns;
}

static void send_message(void *context, const outgoing *message) {
    station *from = context;
    virtual_network *self = from->owner;
    station *to =
        &self->stations[node_directory_find(&self->names, message->peer) - self->names.nodes];
    schedule(self,
             event_create((event){to, from, message->bytes, message->size, NULL, message->frame,
                                  message->at_ns > self->now_ns ? message->at_ns : self->now_ns,
                                  message->samples}));
}

static bool *block_of(const virtual_network *self, uint64_t frame) {
    return self->blocked && frame != NO_FRAME ? &self->blocked[frame - self->setup.first_frame]
                                              : NULL;
}

static void submit(void *context, job *work) {
    station *at = context;
    work->started_ns = at->owner->now_ns;
    list_add(&at->owner->submitted,
             event_create((event){.to = at, .work = work, .frame = work->frame}));
    bool *blocked = block_of(at->owner, work->frame);
    if (blocked)
        *blocked = true;
}

// Independent frames need no timer: nothing is paced, and nobody is ever absent.
static void wake_at(void *context, int64_t at_ns) {
    station *at = context;
    virtual_network *self = at->owner;
    if (self->setup.independent || at_ns >= at->wake_ns)
        return;
    at->wake_ns = at_ns > self->now_ns ? at_ns : self->now_ns;
    schedule(self, event_create((event){.to = at, .frame = NO_FRAME, .at_ns = at->wake_ns}));
}

static bool clock_offset(void *context, const char *peer, int64_t *offset_ns,
                         int64_t *uncertainty_ns) {
    (void)context, (void)peer;
    *offset_ns = *uncertainty_ns = 0;
    return true;
}

static process_facts describe_process(void *context) {
    (void)context;
    return (process_facts){0};
}

static void finish(void *context, const failure *why) {
    station *at = context;
    virtual_network *self = at->owner;
    if (why && !self->failed) {
        self->why = *why;
        self->failed = true;
    }
    self->finished = self->finished || why || at == &self->stations[self->names.recorder];
}

static void start_station(virtual_network *self, size_t index) {
    const virtual_network_setup *all = &self->setup;
    const directory_node *node = &self->names.nodes[index];
    station *at = &self->stations[index];
    *at = (station){.owner = self,
                    .name = node->name,
                    .outside = {at, now_ns, send_message, submit, wake_at, clock_offset,
                                describe_process, finish},
                    .wake_ns = NEVER};
    node_setup setup = {&at->outside, all->history, node->name, all->first_frame, all->end_frame};
    if (node->role == ROLE_SOURCE)
        at->role = source_create(&setup, &(source_options){all->traffic, 1, all->independent});
    else
        at->role =
            node->role == ROLE_RELAY ? relay_create(&setup) : dest_create(&setup, all->records);
    at->role->hands_over_samples = at->role->in_virtual_time = true;
}

virtual_network *virtual_network_create(const virtual_network_setup *setup) {
    virtual_network *self = NEW(virtual_network);
    self->setup = *setup;
    node_directory_fill(&self->names, setup->history, setup->first_frame, setup->end_frame);
    size_t count = self->names.node_count;
    self->stations = NEW_ARRAY(station, count);
    if (setup->independent)
        self->blocked = NEW_ARRAY(bool, setup->end_frame - setup->first_frame);
    for (size_t i = 0; i < count; i++)
        start_station(self, i);
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < count; j++)
            if (node_directory_dials(&self->names, self->stations[i].name, j, setup->first_frame) ||
                node_directory_dials(&self->names, self->stations[j].name, i, setup->first_frame))
                node_session_peer_up(self->stations[i].role, self->stations[j].name);
    return self;
}

void virtual_network_destroy(virtual_network *self) {
    if (!self)
        return;
    timer_heap_clear(&self->events, event_destroy);
    list_destroy(&self->submitted);
    list_destroy(&self->parked);
    for (size_t i = 0; i < self->names.node_count; i++)
        node_session_destroy(self->stations[i].role);
    free(self->stations);
    free(self->blocked);
    node_directory_clear(&self->names);
    free(self);
}

static void run_submitted(virtual_network *self) {
    size_t count = self->submitted.count;
    job **jobs = NEW_ARRAY(job *, count);
    for (size_t i = 0; i < count; i++)
        jobs[i] = self->submitted.items[i]->work;
    for (size_t i = 0; self->setup.before_job && i < count; i++)
        self->setup.before_job(self->setup.records->context, jobs[i]);
    jobs_run(jobs, count, self->setup.tools);
    free(jobs);
    for (size_t i = 0; i < self->parked.count; i++)
        schedule(self, self->parked.items[i]);
    for (size_t i = 0; i < count; i++) {
        event *done = self->submitted.items[i];
        done->at_ns = done->work->started_ns + done->work->nominal_ns;
        bool *blocked = block_of(self, done->frame);
        if (blocked)
            *blocked = false;
        schedule(self, done);
    }
    self->submitted.count = self->parked.count = 0;
}

static void handle(virtual_network *self, event *next) {
    station *at = next->to;
    self->now_ns = next->at_ns;
    if (next->from) {
        node_session_receive_parts(at->role, next->from->name, next->bytes, next->size,
                                   next->samples);
        next->samples.data = NULL;
    } else if (next->work) {
        node_session_job_done(at->role, next->work);
        next->work = NULL;
    } else if (next->at_ns == at->wake_ns) {
        at->wake_ns = NEVER;
        node_session_wake(at->role);
    }
    event_destroy(next);
}

bool virtual_network_step(virtual_network *self) {
    if (self->submitted.count && (!self->setup.independent || !self->events.count))
        run_submitted(self);
    event *next = timer_heap_take(&self->events);
    assert(next); // the recorder is not done, so something must be under way
    bool *blocked = block_of(self, next->frame);
    if (blocked && *blocked)
        list_add(&self->parked, next);
    else
        handle(self, next);
    return !self->finished;
}

bool virtual_network_outcome(const virtual_network *self, failure *why) {
    if (self->failed)
        *why = self->why;
    return !self->failed;
}
