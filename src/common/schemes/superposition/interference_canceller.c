#include "schemes/superposition/interference_canceller.h"

#include "base/memory.h"
#include "network/bin_set.h"
#include "radio/capacity.h"

#include <string.h>

struct frame_notes {
    uint64_t frame;
    bool heard;            // the frame's block has arrived, or is known to be lost
    bool disturbed;        // a bin's word was left in it
    outage_reason silence; // why the relay did not send this frame's bin
    bool settled;          // `outcome` is final
    known_frame outcome;
};

static void notes_destroy(void *item) {
    frame_notes *notes = item;
    if (notes)
        known_relay_word_clear(&notes->outcome.relay_word);
    free(notes);
}

void interference_canceller_clear(interference_canceller *self) {
    block_queue_clear(&self->waiting);
    frame_table_clear(&self->notes, notes_destroy);
    notes_destroy(self->last_recorded);
    self->last_recorded = NULL;
}

static void follow_floor(interference_canceller *self) {
    uint64_t floor = self->frames->owner->floor;
    frame_notes *last = frame_table_get(&self->notes, floor - 1);
    if (last) {
        notes_destroy(self->last_recorded);
        self->last_recorded = last;
        frame_table_put(&self->notes, floor - 1, NULL);
    }
    frame_table_advance(&self->notes, floor, notes_destroy);
}

static frame_notes *find_notes(const interference_canceller *self, uint64_t frame) {
    bool recorded = self->last_recorded && self->last_recorded->frame == frame;
    return recorded ? self->last_recorded : frame_table_get(&self->notes, frame);
}

// NULL for a frame that is over.
static frame_notes *open_notes(interference_canceller *self, uint64_t frame) {
    follow_floor(self);
    if (!frame_table_get(&self->notes, frame) && frame_table_admits(&self->notes, frame))
        frame_table_put(&self->notes, frame,
                        memory_copy(&(frame_notes){.frame = frame}, sizeof(frame_notes)));
    return frame_table_get(&self->notes, frame);
}

// At the destination, the step before the goal is the relay's message.
static uint8_t *known_bin_of(const frame_receiver *frame) {
    if (frame->node == SUPERPOSED_RELAY)
        return frame->sent.message;
    return frame->steps[0].state == STEP_RECOVERED ? frame->steps[0].message : NULL;
}

bool interference_canceller_recall(const interference_canceller *self, uint64_t frame,
                                   known_frame *outcome) {
    const node_session *owner = self->frames->owner;
    const frame_notes *notes = find_notes(self, frame);
    if (notes && notes->settled) {
        *outcome = notes->outcome;
        return true;
    }
    // The bin is enough, so the next block need not wait for the frame's own decode.
    const frame_receiver *open = frame_table_get(&self->frames->frames, frame);
    if (open && known_bin_of(open)) {
        *outcome = (known_frame){.relay_word = {open->network, frame, known_bin_of(open), NULL}};
        return true;
    }
    *outcome = (known_frame){.failure = outage_reason_make(CAUSE_RELAY_DOWN, owner->name)};
    bool missed = node_session_promised(owner, owner->directory.nodes[0].name) > frame;
    return frame < owner->floor || (missed && !(notes && notes->heard));
}

// Takes the samples over.
static void pass_word(interference_canceller *self, const char *sender, uint64_t frame,
                      separated_word word, critical_path path) {
    Wire__Signal signal = WIRE__SIGNAL__INIT;
    signal.kind = WIRE__SIGNAL__KIND__SAMPLES;
    signal.frame = frame;
    signal.data = (ProtobufCBinaryData){word.count * sizeof(int16_t), (uint8_t *)word.samples};
    signal.snr_db = word.channel.snr_db;
    signal.relay_ns = path.relay_ns;
    receiver_hear_since(self->frames, sender, &signal, path.arrived_ns);
    free(signal.data.data);
}

static void pass_nothing(interference_canceller *self, const char *sender, uint64_t frame,
                         outage_reason reason) {
    Wire__Signal signal = WIRE__SIGNAL__INIT;
    signal.frame = frame;
    signal.cause = (char *)cause_name(reason.cause);
    signal.blamed = reason.blamed;
    receiver_hear(self->frames, sender, &signal);
}

// When the relay is silent, the source's share of the bin's word may still be enough.
static void pass_bin(interference_canceller *self, const block *heard) {
    uint64_t frame = block_bin_frame(heard);
    frame_notes *notes = open_notes(self, frame);
    const topology *network = timeline_at(self->frames->owner->history, frame);
    const topology_node *relay = &network->nodes[SUPERPOSED_RELAY];
    if (notes && strcmp(relay->name, self->frames->owner->name) != 0) {
        notes->silence = heard->silence;
        bool hopeless = capacity_of_state(mixture_bin_channel(heard->signal.levels)) <
                        bin_set_needed_capacity(0, relay->code);
        if (hopeless && heard->silence.cause != CAUSE_NONE)
            pass_nothing(self, relay->name, frame, heard->silence);
        else
            pass_word(self, relay->name, frame, mixture_take_bin(&heard->signal),
                      (critical_path){heard->heard_ns, heard->relay_ns, 0});
    }
    topology_release(network);
}

void interference_canceller_hear(interference_canceller *self, block *heard) {
    if (!heard)
        return;
    bool has_samples = heard->signal.samples != NULL;
    if (has_samples && heard->carries_bin)
        pass_bin(self, heard);
    frame_notes *notes = heard->closing ? NULL : open_notes(self, heard->frame);
    if (!notes || notes->heard) {
        block_destroy(heard);
        return;
    }
    notes->heard = has_samples;
    if (has_samples)
        receiver_expect(self->frames, heard->frame);
    block_queue_add(&self->waiting, heard);
}

static void subtract_bin(job *self, workspace *tools) {
    block_work *work = self->attachment;
    uint8_t *word = known_relay_word_bits(&work->relay_word, tools);
    work->separated = mixture_take_fresh(&work->blocks->signal, word);
    free(word);
}

void interference_canceller_job_done(interference_canceller *self, job *done) {
    block_work *work = done->attachment;
    pass_word(self, done->network->nodes[0].name, done->frame, work->separated,
              (critical_path){work->blocks->heard_ns, 0, 0});
    work->separated.samples = NULL;
    job_destroy(done);
}

// A notice waits for its block, which is lost when the relay's process has gone.
static bool settle_notice(interference_canceller *self, const topology *network,
                          frame_notes *notes) {
    const topology_node *relay = &network->nodes[SUPERPOSED_RELAY];
    if (!notes->heard && node_session_promised(self->frames->owner, relay->name) > notes->frame) {
        notes->heard = true;
        pass_nothing(self, network->nodes[0].name, notes->frame, outage_reason_of_absence(relay));
    }
    return notes->heard;
}

static bool start_subtraction(interference_canceller *self, const topology *network,
                              frame_notes *notes, block *next) {
    node_session *owner = self->frames->owner;
    known_frame before = {0};
    if (next->carries_bin && !interference_canceller_recall(self, next->frame - 1, &before))
        return false;
    notes->disturbed = next->signal.levels.bin > 0 && !before.relay_word.network;
    job *work =
        job_create(network, topology_find_node(network, owner->name), owner->run, next->frame);
    block_work_attach(work, subtract_bin, known_relay_word_copy(&before.relay_word), next);
    owner->host->submit(owner->host->context, work);
    return true;
}

static bool take_block(void *context, block *next) {
    interference_canceller *self = context;
    frame_notes *notes = find_notes(self, next->frame);
    const topology *network = timeline_at(self->frames->owner->history, next->frame);
    bool taken = next->signal.samples ? start_subtraction(self, network, notes, next)
                                      : settle_notice(self, network, notes);
    if (taken && next->kind == WIRE__BLOCK__KIND__NOTICE)
        block_destroy(next);
    topology_release(network);
    return taken;
}

void interference_canceller_update(interference_canceller *self) {
    follow_floor(self);
    block_queue_drain(&self->waiting, self->frames->owner->floor, take_block, self);
}

// A failure counts as propagated when the frame's own channel, left alone, had the capacity.
static outage_reason true_cause(const frame_receiver *frame, const frame_notes *notes) {
    const topology *network = frame->network;
    const step_progress *goal = frame_receiver_goal(frame);
    outage_cause cause = goal->reason.cause;
    bool at_relay = frame->node == SUPERPOSED_RELAY;
    if (cause != CAUSE_RELAY_DOWN &&
        network->links[at_relay ? SOURCE_TO_RELAY : SOURCE_TO_DEST].down)
        return outage_reason_make(CAUSE_LINK_DOWN, network->nodes[0].name);
    if (cause == CAUSE_HELP_FAILED && notes->silence.cause != CAUSE_NONE)
        return notes->silence;
    bin_set bins = at_relay ? 0 : bin_set_of_relay(&network->nodes[SUPERPOSED_RELAY]);
    if (notes->disturbed && cause == (at_relay ? CAUSE_RELAY_FAILED : CAUSE_DEST_FAILED) &&
        goal->capacity >= bin_set_needed_capacity(bins, network->nodes[0].code))
        return outage_reason_make(CAUSE_ERROR_PROPAGATION, network->nodes[frame->node].name);
    return goal->reason;
}

void interference_canceller_conclude(interference_canceller *self, frame_receiver *frame,
                                     Wire__Report *report) {
    frame_notes *notes = open_notes(self, frame->frame);
    if (!notes)
        return;
    step_progress *goal = frame_receiver_goal(frame);
    const uint8_t *payload = goal->state == STEP_RECOVERED ? goal->message : NULL;
    const uint8_t *bin = known_bin_of(frame);
    if (!payload) {
        goal->reason = true_cause(frame, notes);
        report->cause = (char *)cause_name(goal->reason.cause);
        report->blamed = goal->reason.blamed;
    }
    notes->settled = true;
    notes->outcome = (known_frame){.failure = goal->reason, .spent_ns = report->own_ns};
    if (bin || payload)
        notes->outcome.relay_word =
            known_relay_word_make(frame->network, frame->frame, bin, bin ? NULL : payload);
}
