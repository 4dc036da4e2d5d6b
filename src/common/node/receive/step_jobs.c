#include "node/receive/step_jobs.h"

#include "base/bits.h"
#include "base/memory.h"
#include "node/transmit/message.h"
#include "node/transmit/transmitter.h"

step_view step_view_of(frame_receiver *frame, node_session *owner, size_t index) {
    const topology_node *nodes = frame->network->nodes;
    const plan_step *plan = &nodes[frame->node].steps[index];
    return (step_view){frame, owner, index, plan, &frame->steps[index], &nodes[plan->sender]};
}

step_view step_helper(const step_view *self, size_t which) {
    return step_view_of(self->frame, self->owner, (size_t)self->plan->helpers[which]);
}

bool step_feeds_relay(const step_view *self) {
    return self->index + 1 == self->frame->step_count &&
           self->frame->network->nodes[self->frame->node].role == ROLE_RELAY;
}

static job *create_job(const step_view *self, job_kind kind) {
    frame_receiver *frame = self->frame;
    job *work = job_create(frame->network, frame->node, self->owner->run, frame->frame);
    work->kind = kind;
    work->tag = (unsigned)self->index;
    work->sender = self->plan->sender;
    self->progress->busy = true;
    self->progress->job_path = frame->cause;
    return work;
}

static void submit(const step_view *self, job *work) {
    self->owner->host->submit(self->owner->host->context, work);
}

static void add_bins(evidence *heard, const step_view *self, bin_set wanted) {
    for (unsigned slot = 0; slot < BIN_SLOTS; slot++)
        for (size_t i = 0; wanted >> slot & 1 && i < self->plan->helper_count; i++) {
            step_view helper = step_helper(self, i);
            for (size_t bin = 0;
                 bin < helper.sender->bin_count && bin < helper.progress->parts_held; bin++)
                if (bin_slot(helper.sender->bins[bin]) == slot) {
                    heard->bins[heard->bin_count++] = (known_bin){
                        helper.sender->bins[bin],
                        message_take_parts(helper.sender, helper.progress->message, bin, bin + 1)};
                    wanted &= ~(1U << slot);
                }
        }
}

static void add_help(evidence *heard, const step_view *self, attempt_key key) {
    add_bins(heard, self, key.bins);
    for (size_t i = 0; i < self->plan->helper_count; i++) {
        step_view helper = step_helper(self, i);
        if (key.relayed && helper.sender->gives == GIVES_SAMPLES && helper.progress->has_samples)
            evidence_add_relayed(heard, helper.plan->sender, &helper.progress->signal);
        if (key.rungs > heard->rungs && helper.sender->gives == GIVES_RUNGS &&
            helper.progress->parts_held == key.rungs) {
            heard->ladder =
                message_take_parts(helper.sender, helper.progress->message, 0, key.rungs);
            heard->rungs = key.rungs;
        }
    }
}

void step_start_decode(const step_view *self, attempt_key key) {
    step_progress *step = self->progress;
    step->attempts = memory_grow(step->attempts, step->attempt_count, &step->attempt_capacity,
                                 sizeof *step->attempts);
    step->attempts[step->attempt_count++] = (decode_attempt){.key = key};
    job *work = create_job(self, JOB_DECODE);
    work->transmits = step_feeds_relay(self) && step->state != STEP_RECOVERED;
    work->scores = self->owner->in_virtual_time;
    work->heard.soft = radio_signal_take(&step->signal);
    add_help(&work->heard, self, key);
    submit(self, work);
}

void step_start_forwarding(const step_view *self) {
    job *work = create_job(self, JOB_TRANSMIT);
    work->transmits = true;
    work->message = self->progress->message;
    self->progress->message = NULL;
    work->heard.soft = radio_signal_take(&self->progress->signal);
    submit(self, work);
}

void step_start_scoring(const step_view *self, const decode_attempt *scored) {
    job *work = create_job(self, JOB_SCORE);
    work->result = scored->result;
    work->information =
        bits_duplicate(scored->information, code_describe(self->sender->code)->information_bits);
    if (scored->result.decoded)
        work->message = bits_duplicate(self->progress->message, self->sender->message_bits);
    submit(self, work);
}

void step_ask(const step_view *self, size_t first, size_t end) {
    step_progress *step = self->progress;
    int64_t now = node_session_now(self->owner);
    step->first_asked = first;
    step->parts_asked = end;
    step->request_path = self->frame->cause;
    step->request_path.own_ns += now - self->frame->cause.arrived_ns;
    step->report.requests++;
    Wire__HelpRequest request = WIRE__HELP_REQUEST__INIT;
    request.frame = self->frame->frame;
    request.bin = (uint32_t)first;
    request.more_bins = (uint32_t)(end - first - 1);
    int64_t transit = transit_ns(self->plan->link, request.frame, turn_of_request(request.bin));
    node_session_send(self->owner, self->sender->name,
                      ENVELOPE(HELP_REQUEST, help_request, &request), now + transit);
}

static void take_message(frame_receiver *self, step_progress *step, job *work) {
    step->state = STEP_RECOVERED;
    free(step->message);
    step->message = work->message;
    work->message = NULL;
    step->parts_held = self->network->nodes[work->sender].part_count;
    if (work->transmits) {
        self->sent = work->sent;
        work->sent = (emission){0};
    }
}

void frame_receiver_job_done(frame_receiver *self, job *work) {
    step_progress *step = &self->steps[work->tag];
    step->busy = false;
    self->cause = step->job_path;
    if (work->kind == JOB_SCORE) {
        step->report.scored = work->result.scored;
        step->report.bit_errors = work->result.bit_errors;
        step->settled = true;
        return;
    }
    step->signal = radio_signal_take(&work->heard.soft);
    if (work->kind == JOB_DECODE) {
        decode_attempt *last = &step->attempts[step->attempt_count - 1];
        last->result = work->result;
        last->information = work->information;
        work->information = NULL;
    }
    if (step->state != STEP_RECOVERED && (work->kind == JOB_TRANSMIT || work->result.decoded))
        take_message(self, step, work);
}
