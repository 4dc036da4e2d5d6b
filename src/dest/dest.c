#include "dest/dest.h"

#include "base/memory.h"
#include "dest/recorder/recorder.h"
#include "node/front_end.h"
#include "node/payload.h"
#include "node/transmit/message.h"

#include <string.h>

typedef struct {
    receiver frames;
    node_front_end radio;
    const result_sink *records;
    recorder *recording; // NULL at the other destinations
} dest;

static void deliver(void *context, frame_receiver *frame, Wire__Report *report) {
    dest *self = context;
    const step_progress *goal = frame_receiver_goal(frame);
    self->radio.steps->conclude(self->radio.state, frame, report);
    bool recovered = goal->state == STEP_RECOVERED;
    if (recovered)
        report->digest = message_digest(frame->network, goal->message);
    failure why;
    if (recovered && self->recording &&
        !self->records->deliver(self->records->context, frame->frame, goal->message,
                                payload_bytes(frame->network), &why))
        recorder_fail(self->recording, &why);
}

static void send_report(void *context, Wire__Report *report) {
    dest *self = context;
    node_session *owner = self->frames.owner;
    if (!self->recording)
        node_session_send(owner, node_session_recorder(owner), ENVELOPE(REPORT, report, report), 0);
    else if (!owner->finished)
        recorder_receive(self->recording, owner->name, ENVELOPE(REPORT, report, report));
}

static void restart(void *role) {
    dest *self = role;
    receiver_clear(&self->frames);
    front_end_clear(&self->radio);
    if (self->recording)
        recorder_restart(self->recording);
}

static void receive(void *role, const char *peer, Wire__Envelope *message) {
    dest *self = role;
    node_session *owner = self->frames.owner;
    if (message->body_case == WIRE__ENVELOPE__BODY_SIGNAL)
        receiver_hear(&self->frames, peer, message->signal);
    else if (message->body_case == WIRE__ENVELOPE__BODY_SENT)
        receiver_note_sent(&self->frames, message->sent->frame);
    else if (message->body_case == WIRE__ENVELOPE__BODY_PROGRESS && message->run == owner->run &&
             !owner->finished)
        receiver_note_horizon(&self->frames, message->progress->horizon);
    else
        front_end_hear(&self->radio, peer, message);
    if (self->recording)
        recorder_receive(self->recording, peer, message);
}

static void update(void *role, bool peers) {
    dest *self = role;
    receiver_update(&self->frames, peers);
    front_end_update(&self->radio, peers);
    if (self->recording)
        recorder_update(self->recording, peers);
}

static void job_done(void *role, job *work) {
    dest *self = role;
    front_end_job_done(&self->radio, &self->frames, work);
}

static void stop(void *role) {
    dest *self = role;
    if (self->recording)
        recorder_stop(self->recording);
    else
        node_session_finish(self->frames.owner, NULL);
}

static json_t *status(void *role) {
    dest *self = role;
    return self->recording && self->records->status ? recorder_status(self->recording) : NULL;
}

static json_t *windows(void *role, bool reset) {
    const result_sink *records = ((dest *)role)->records;
    return records && records->windows ? records->windows(records->context, reset) : NULL;
}

static json_t *samples(void *role) {
    return receiver_samples(&((dest *)role)->frames);
}

static void destroy(void *role) {
    dest *self = role;
    recorder_destroy(self->recording);
    receiver_clear(&self->frames);
    front_end_destroy(&self->radio);
    free(self);
}

node_session *dest_create(const node_setup *setup, const result_sink *records) {
    static const role_logic logic = {.restart = restart,
                                     .receive = receive,
                                     .update = update,
                                     .job_done = job_done,
                                     .stop = stop,
                                     .status = status,
                                     .windows = windows,
                                     .samples = samples,
                                     .destroy = destroy};
    dest *self = NEW(dest);
    node_session *owner = node_session_create(setup, &logic, self);
    self->frames =
        (receiver){.owner = owner, .context = self, .concluded = deliver, .settled = send_report};
    self->radio = front_end_create(owner, &self->frames);
    self->records = records;
    if (strcmp(node_session_recorder(owner), owner->name) == 0)
        self->recording = recorder_create(&self->frames, records);
    return owner;
}
