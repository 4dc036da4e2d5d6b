// The decoding rule: a receiver decodes a message from all the evidence of it that has reached it.
// Soft evidence is samples. Hard evidence is bins, and getting one may take a decode of its own, so
// the rule calls itself for each helper. A step of the plan goes through these states:
//
//   WAITING -> HEARD -> RECOVERED
//      |         |
//      +---------+----> FAILED
//
// A step fails from WAITING when a notice says that nothing comes, or when the sender's promise
// does not cover the frame. In HEARD it tries, one job at a time:
//
//   1. the samples alone, unless the channel's capacity rules that out;
//   2. the samples with the bins at hand, whenever these could suffice;
//   3. when nothing more comes unasked, it asks a relay that helps on demand, and goes back to 2;
//   4. when nothing more can come, all the bins, and then every subset that could suffice.
//
// A decoder may fail with more bins and succeed with fewer. Step 4 tries every set that step 2
// could have met, so the outcome is the same in any order of arrivals: live, simulated and
// replayed.
//
// An example: dst hears the source at a capacity of 0.6. The code needs 0.7 alone, 0.58 with r1's
// bin, and 0.5 with both bins. It skips 1. r1's bin arrives, and a decode fails. r2 says that it
// has nothing. All the bins have now been tried, and the empty set cannot suffice, so the step
// fails. It takes r2's reason, because r2's bin was missing.
#include "node/receive/frame_receiver.h"

#include "network/bin_set.h"
#include "node/transmit/message.h"
#include "node/transmit/transmitter.h"

#include <stdlib.h>

typedef struct {
    bin_set held;           // the set at hand
    bool pending;           // more may come unasked
    int askable;            // a step whose sender has more when asked, or -1
    outage_reason shortage; // why a bin is missing
    struct {
        int step;
        size_t bin;
    } where[BIN_SLOTS];
} hard_evidence;

typedef struct {
    frame_receiver *frame;
    node_session *owner;
    const plan_step *plan;
} driver;

static const topology_node *sender_of(const driver *self, size_t step) {
    return &self->frame->network->nodes[self->plan[step].sender];
}

static bool is_goal(const driver *self, size_t step) {
    return step + 1 == self->frame->step_count;
}

static bool was_tried(const step_progress *step, bin_set set) {
    return step->tried[set / 64] >> set % 64 & 1;
}

static bool worth_trying(const driver *self, size_t index, bin_set set) {
    const step_progress *step = &self->frame->steps[index];
    return !was_tried(step, set) && radio_signal_capacity(&step->signal) >=
                                        bin_set_needed_capacity(set, sender_of(self, index)->code);
}

static job *start_job(const driver *self, size_t index) {
    frame_receiver *frame = self->frame;
    job *work = job_create(frame->network, frame->node, self->owner->run, frame->frame);
    work->tag = (unsigned)index;
    work->transmits = is_goal(self, index) && frame->network->nodes[frame->node].role == ROLE_RELAY;
    frame->steps[index].busy = true;
    frame->steps[index].help_path = frame->steps[index].path;
    return work;
}

static void submit(const driver *self, job *work) {
    self->owner->host->submit(self->owner->host->context, work);
}

static void start_decode(const driver *self, size_t index, const hard_evidence *found,
                         bin_set set) {
    step_progress *step = &self->frame->steps[index];
    job *work = start_job(self, index);
    work->sender = self->plan[index].sender;
    work->heard.soft = radio_signal_take(&step->signal);
    step->tried[set / 64] |= UINT64_C(1) << set % 64;
    for (unsigned slot = 0; slot < BIN_SLOTS; slot++) {
        if (!(set >> slot & 1))
            continue;
        const step_progress *helper = &self->frame->steps[found->where[slot].step];
        const topology_node *relay = sender_of(self, found->where[slot].step);
        size_t bin = found->where[slot].bin;
        work->heard.bins[work->heard.bin_count++] =
            (known_bin){relay->bins[bin], message_take_bin(relay, helper->message, bin)};
        if (helper->path.arrived_ns > step->help_path.arrived_ns)
            step->help_path = helper->path;
    }
    submit(self, work);
}

void frame_receiver_job_done(frame_receiver *self, job *work) {
    size_t index = work->tag;
    step_progress *step = &self->steps[index];
    step->busy = false;
    if (job_decodes(work)) {
        step->report.attempted = true;
        step->report.iterations += work->result.iterations;
        // Of failed attempts, the one with the most help is the one to count.
        if (work->result.decoded || work->heard.bin_count >= step->reported_bins) {
            step->reported_bins = (unsigned)work->heard.bin_count;
            step->report.decoded = work->result.decoded;
            step->report.scored = work->result.scored;
            step->report.bit_errors = work->result.bit_errors;
        }
        if (!work->result.decoded) {
            step->signal = radio_signal_take(&work->heard.soft);
            return;
        }
    }
    step->state = STEP_RECOVERED;
    step->path = step->help_path;
    step->message = work->message;
    work->message = NULL;
    const plan_step *plan = &self->network->nodes[self->node].steps[index];
    step->bins_held = self->network->nodes[plan->sender].bin_count;
    if (work->transmits) {
        self->sent = work->sent;
        work->sent = (emission){0};
    }
}

static void ask_for_bin(const driver *self, size_t index) {
    Wire__HelpRequest request = WIRE__HELP_REQUEST__INIT;
    request.frame = self->frame->frame;
    request.bin = (uint32_t)self->frame->steps[index].bins_asked++;
    int64_t transit = transit_ns(self->plan[index].link, request.frame, 2 * request.bin + 1);
    node_session_send(self->owner, sender_of(self, index)->name,
                      ENVELOPE(HELP_REQUEST, help_request, &request),
                      node_session_now(self->owner) + transit);
}

static bool awaits_sender(const step_progress *step) {
    return step->state == STEP_WAITING || step->bins_asked > step->bins_held;
}

static void advance_step(const driver *self, size_t index);

static hard_evidence gather_help(const driver *self, const plan_step *plan) {
    hard_evidence found = {.askable = -1};
    for (size_t i = 0; i < plan->helper_count; i++) {
        int index = plan->helpers[i];
        advance_step(self, index);
        for (size_t bin = 0; bin < self->frame->steps[index].bins_held; bin++) {
            unsigned slot = bin_slot(sender_of(self, index)->bins[bin]);
            if (found.held >> slot & 1)
                continue;
            found.held |= 1U << slot;
            found.where[slot].step = index;
            found.where[slot].bin = bin;
        }
    }
    found.held = bin_set_join(found.held, 0);
    for (size_t i = 0; i < plan->helper_count; i++) {
        int index = plan->helpers[i];
        const step_progress *helper = &self->frame->steps[index];
        if (bin_set_join(found.held, bin_set_of_relay(sender_of(self, index))) == found.held)
            continue;
        if (helper->state == STEP_FAILED) {
            if (found.shortage.cause == CAUSE_NONE)
                found.shortage = helper->reason;
        } else if (!sender_of(self, index)->on_demand || awaits_sender(helper)) {
            found.pending = true;
        } else if (found.askable < 0) {
            found.askable = index;
        }
    }
    return found;
}

static outage_reason own_failure(const driver *self, size_t index) {
    const topology_node *node = &self->frame->network->nodes[self->frame->node];
    outage_cause of_goal = node->role == ROLE_RELAY ? CAUSE_RELAY_FAILED : CAUSE_DEST_FAILED;
    return outage_reason_make(is_goal(self, index) ? of_goal : CAUSE_HELP_FAILED, node->name);
}

static void advance_radio(const driver *self, size_t index) {
    step_progress *step = &self->frame->steps[index];
    hard_evidence found = {0};
    if (worth_trying(self, index, 0)) {
        start_decode(self, index, &found, 0);
        return;
    }
    found = gather_help(self, &self->plan[index]);
    bool last_chance = !found.pending && found.askable < 0;
    if (last_chance ? !was_tried(step, found.held) : worth_trying(self, index, found.held)) {
        start_decode(self, index, &found, found.held);
        return;
    }
    if (!found.pending && found.askable >= 0)
        ask_for_bin(self, found.askable);
    if (!last_chance)
        return;
    for (bin_set set = found.held; set; set = (set - 1) & found.held)
        if (worth_trying(self, index, set)) {
            start_decode(self, index, &found, set);
            return;
        }
    step->state = STEP_FAILED;
    step->reason = found.shortage.cause != CAUSE_NONE ? found.shortage : own_failure(self, index);
}

static void advance_digital(const driver *self, size_t index) {
    step_progress *step = &self->frame->steps[index];
    const topology_node *own = &self->frame->network->nodes[self->frame->node];
    if (step->bins_held < sender_of(self, index)->bin_count) {
        if (is_goal(self, index))
            ask_for_bin(self, index);
    } else if (is_goal(self, index) && own->role == ROLE_RELAY) {
        job *work = start_job(self, index);
        work->message = step->message;
        step->message = NULL;
        submit(self, work);
    } else {
        step->state = STEP_RECOVERED;
    }
}

static void advance_step(const driver *self, size_t index) {
    step_progress *step = &self->frame->steps[index];
    if (step->busy || step->state == STEP_RECOVERED || step->state == STEP_FAILED)
        return;
    const topology_node *sender = sender_of(self, index);
    bool gone =
        !step->expected && node_session_promised(self->owner, sender->name) > self->frame->frame;
    bool lacking = sender->on_demand && step->bins_held < sender->bin_count;
    if (gone && (step->state == STEP_WAITING || lacking)) {
        step->state = STEP_FAILED;
        step->reason = outage_reason_of_absence(sender);
    } else if (awaits_sender(step)) {
        return;
    } else if (self->plan[index].link->digital) {
        advance_digital(self, index);
    } else {
        advance_radio(self, index);
    }
}

bool frame_receiver_advance(frame_receiver *self, node_session *owner) {
    const topology_node *node = &self->network->nodes[self->node];
    step_progress *goal = frame_receiver_goal(self);
    if (node->down) {
        goal->state = STEP_FAILED;
        goal->reason = outage_reason_of_absence(node);
    }
    advance_step(&(driver){self, owner, node->steps}, self->step_count - 1);
    return goal->state == STEP_RECOVERED || goal->state == STEP_FAILED;
}
