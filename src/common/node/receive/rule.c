// The decoding rule: a receiver decodes a message from all the evidence of it that has reached it.
// Soft evidence is samples, the sender's own or a relay's. Hard evidence is bins, up to the whole
// message. Getting a bin may take a decode of its own, so the rule calls itself for each helper.
// A step of the plan goes through these states:
//
//   WAITING -> HEARD -> RECOVERED or FAILED
//
// It is HEARD once its own link has spoken: with a signal, with a notice that nothing comes, or by
// a promise that does not cover the frame. A step without a link starts there. Then it tries, one
// job at a time, until something works:
//
//   1. the sender's own signal alone, if its capacity may suffice;
//   2. the whole message from a relay, once every relay that could send it has spoken;
//   3. when nothing more comes unasked: all the bins and all the samples, if they may suffice;
//   4. a request to a relay that helps on demand, and then 3 again, or the ladder's rungs;
//   5. when nothing more can come: all the bins and samples, however little they are, and then
//   every
//      subset of the bins that may suffice, with the relays' samples and without.
//
// This order does not depend on the order of arrivals, and its attempts are the ones that *count*
// in the figures. While step 3 waits for a slow relay, the receiver also tries the bins at hand, to
// save latency. Step 5 covers every such set, so that changes no outcome. When it succeeds, the
// message is passed on at once, but the step is not yet *settled*: the counted attempts still run,
// and so do the helpers' decodes. The report leaves when every step is settled. So a frame has the
// same outcome and the same figures live, simulated and replayed.
//
// An example: dst hears the source at a capacity of 0.6. The code needs 0.7 alone, 0.58 with r1's
// bin, and 0.5 with both bins. It skips 1 and has no 2. r1's bin arrives, the decode succeeds, and
// the frame is delivered. Later dst fails to decode r2's word, which counts as an error on that
// link. Now nothing more comes, and 3 asks for the decode that has already been made. The step is
// settled.
#include "node/receive/step_jobs.h"

#include "base/bits.h"
#include "coding/ladder/ladder.h"

#include <stdlib.h>

// What the helpers of a step hold by now.
typedef struct {
    bin_set bins;
    bool relayed;           // there are relays' samples
    double capacity;        // of all the samples of the word together; an upper bound
    double further;         // the information in further code bits, for each bit of the word
    int whole;              // a helper that has the whole message, or -1
    bool whole_pending;     // one may yet have it unasked
    bool pending;           // other evidence may yet come unasked, or has been asked for
    int askable;            // the helper to ask next, or -1
    outage_reason shortage; // why evidence is missing
} help_at_hand;

// How far the rule has come with a step.
typedef enum {
    GO_ON,    // that did not work: try the next thing
    WAIT,     // for a job, or for a peer
    FINISHED, // nothing further counts
} progress;

static void advance_step(const step_view *step);

static bool holds_whole(const step_view *helper) {
    evidence_kind gives = helper->sender->gives;
    return (gives == GIVES_MESSAGE || gives == GIVES_RUNGS) &&
           helper->progress->parts_held == helper->sender->part_count;
}

static void note_held(help_at_hand *found, const step_view *step, size_t which) {
    step_view helper = step_helper(step, which);
    const step_progress *state = helper.progress;
    for (size_t bin = 0; bin < helper.sender->bin_count && bin < state->parts_held; bin++)
        found->bins = bin_set_join(found->bins, 1U << bin_slot(helper.sender->bins[bin]));
    if (found->whole < 0 && holds_whole(&helper))
        found->whole = (int)which;
    if (helper.sender->gives != GIVES_SAMPLES || !state->has_samples)
        return;
    found->relayed = true;
    // Two looks at one bit tell the most when each is an erasure channel.
    if (step->frame->network->nodes[helper.sender->modulator].further.bits)
        found->further += state->capacity * (double)state->signal.bits / step->sender->sent_bits;
    else
        found->capacity += (1 - found->capacity) * state->capacity;
}

static bool waits_to_be_asked(const step_view *helper) {
    return helper->sender->on_demand && helper->plan->link &&
           helper->progress->silence.cause == CAUSE_NONE;
}

// Bins are asked for before whole messages, as they cost less. Among equals, the first is asked.
static void note_missing(help_at_hand *found, const step_view *step, size_t which) {
    step_view helper = step_helper(step, which);
    const step_progress *state = helper.progress;
    bool bins = helper.sender->gives == GIVES_BINS;
    if (bins ? bin_set_join(found->bins, bin_set_of_relay(helper.sender)) == found->bins
             : state->state == STEP_RECOVERED)
        return;
    if (state->state == STEP_FAILED) {
        if (found->shortage.cause == CAUSE_NONE)
            found->shortage = state->reason;
    } else if (!waits_to_be_asked(&helper)) {
        *(helper.sender->gives == GIVES_MESSAGE ? &found->whole_pending : &found->pending) = true;
    } else if (!bins && found->askable >= 0) {
        return;
    } else if (state->state == STEP_WAITING || step_awaits_answer(state)) {
        found->pending = true;
    } else if (found->askable < 0 ||
               (bins && step_helper(step, (size_t)found->askable).sender->gives != GIVES_BINS)) {
        found->askable = (int)which;
    }
}

static help_at_hand gather_help(const step_view *step) {
    help_at_hand found = {.capacity = step->progress->capacity, .whole = -1, .askable = -1};
    for (size_t i = 0; i < step->plan->helper_count; i++) {
        step_view helper = step_helper(step, i);
        advance_step(&helper);
        note_held(&found, step, i);
    }
    for (size_t i = 0; i < step->plan->helper_count; i++)
        note_missing(&found, step, i);
    return found;
}

static bool may_suffice(const step_view *step, const help_at_hand *found, attempt_key key) {
    if (!key.relayed && !step->progress->has_samples)
        return false;
    double needed = bin_set_needed_capacity(key.bins, step->sender->code);
    return evidence_may_suffice(key.relayed ? found->capacity : step->progress->capacity,
                                key.relayed ? needed - found->further : needed, step->sender->code);
}

static decode_attempt *find_attempt(const step_progress *state, attempt_key key) {
    for (size_t i = 0; i < state->attempt_count; i++) {
        attempt_key made = state->attempts[i].key;
        if (made.bins == key.bins && made.relayed == key.relayed && made.rungs == key.rungs)
            return &state->attempts[i];
    }
    return NULL;
}

// Makes an attempt that counts, unless it has been made.
static progress attempt(const step_view *step, attempt_key key) {
    decode_attempt *made = find_attempt(step->progress, key);
    if (!made) {
        step_start_decode(step, key);
        return WAIT;
    }
    made->counts = true;
    return made->result.decoded ? FINISHED : GO_ON;
}

static progress attempt_if_it_may_suffice(const step_view *step, const help_at_hand *found,
                                          attempt_key key) {
    return may_suffice(step, found, key) ? attempt(step, key) : GO_ON;
}

// The step's message is there, or the samples of a step that needs no decode.
static progress recover(const step_view *step) {
    if (step->progress->state == STEP_RECOVERED)
        return FINISHED;
    if (step_feeds_relay(step)) {
        step_start_forwarding(step);
        return WAIT;
    }
    step->progress->state = STEP_RECOVERED;
    return FINISHED;
}

static progress take_whole(const step_view *step, const step_view *helper) {
    step_progress *state = step->progress;
    if (state->state != STEP_RECOVERED) {
        free(state->message);
        state->message = bits_create(step->sender->message_bits);
        bits_copy(state->message, 0, helper->progress->message,
                  topology_part_offset(helper->sender, helper->sender->part_count - 1),
                  step->sender->message_bits);
        state->parts_held = step->sender->part_count;
    }
    return recover(step);
}

static progress ask_for_rungs(const step_view *step, const help_at_hand *found,
                              const step_view *helper) {
    const ladder *rungs = helper->sender->ladder;
    unsigned held = (unsigned)helper->progress->parts_held, top = ladder_rungs(rungs);
    progress tried =
        held ? attempt(step, (attempt_key){.relayed = found->relayed, .rungs = held}) : GO_ON;
    if (tried != GO_ON)
        return tried;
    unsigned wanted = found->capacity > 0 && held < top
                          ? ladder_rungs_to_ask(rungs, found->capacity, held)
                          : top + 1;
    step_ask(helper, wanted > top ? top : held, wanted);
    return WAIT;
}

static progress ask(const step_view *step, const help_at_hand *found) {
    step_view helper = step_helper(step, (size_t)found->askable);
    if (helper.sender->gives == GIVES_RUNGS)
        return ask_for_rungs(step, found, &helper);
    step_ask(&helper, helper.progress->parts_held, helper.progress->parts_held + 1);
    return WAIT;
}

static progress try_everything(const step_view *step, const help_at_hand *found) {
    if (!step->progress->has_samples && !found->relayed)
        return GO_ON;
    progress tried = attempt(step, (attempt_key){found->bins, found->relayed, 0});
    for (int relayed = found->relayed; relayed >= 0; relayed--)
        for (bin_set set = found->bins, left = 1; left && tried == GO_ON;
             set = (set - 1) & found->bins) {
            tried = attempt_if_it_may_suffice(step, found, (attempt_key){set, relayed, 0});
            left = set;
        }
    return tried;
}

static progress fail(const step_view *step, const help_at_hand *found) {
    step_progress *state = step->progress;
    const topology_node *node = &step->frame->network->nodes[step->frame->node];
    outage_cause own = step->index + 1 < step->frame->step_count ? CAUSE_HELP_FAILED
                       : node->role == ROLE_RELAY                ? CAUSE_RELAY_FAILED
                                                                 : CAUSE_DEST_FAILED;
    if (state->state == STEP_RECOVERED)
        return FINISHED;
    state->state = STEP_FAILED;
    state->reason = found->shortage.cause != CAUSE_NONE  ? found->shortage
                    : state->silence.cause != CAUSE_NONE ? state->silence
                                                         : outage_reason_make(own, node->name);
    return FINISHED;
}

static progress use_help(const step_view *step) {
    step_progress *state = step->progress;
    state->needs_help = true;
    help_at_hand found = gather_help(step);
    if (found.whole >= 0) {
        step_view helper = step_helper(step, (size_t)found.whole);
        return take_whole(step, &helper);
    }
    if (found.whole_pending)
        return WAIT;
    attempt_key all = {found.bins, found.relayed, 0}, early = {found.bins, false, 0};
    if (found.pending) {
        if (state->state != STEP_RECOVERED && !find_attempt(state, early) &&
            may_suffice(step, &found, early))
            step_start_decode(step, early);
        return WAIT;
    }
    progress tried = attempt_if_it_may_suffice(step, &found, all);
    if (tried == GO_ON && found.askable >= 0)
        tried = ask(step, &found);
    if (tried == GO_ON)
        tried = try_everything(step, &found);
    return tried == GO_ON ? fail(step, &found) : tried;
}

// Bits need no decode, and neither do samples that are evidence for another step or are passed on.
static progress use_own_link(const step_view *step) {
    const step_progress *state = step->progress;
    if (state->has_samples)
        return step->plan->decodes
                   ? attempt_if_it_may_suffice(step, &(help_at_hand){0}, (attempt_key){0})
                   : recover(step);
    if (!step->plan->link || state->silence.cause != CAUSE_NONE)
        return GO_ON;
    if (state->parts_held == step->sender->part_count)
        return recover(step);
    // Help on demand: the step that it helps asks, unless this node needs all of it.
    if (step->index + 1 == step->frame->step_count && !step_awaits_answer(state))
        step_ask(step, state->parts_held, state->parts_held + 1);
    return WAIT;
}

// Of the attempts that count, the figures take the one that succeeded, or else the one with the
// most help. A ladder's attempts come with more rungs each.
static const decode_attempt *fill_report(step_progress *state) {
    const decode_attempt *shown = NULL;
    int most_help = 0;
    state->report.iterations = 0;
    for (size_t i = 0; i < state->attempt_count; i++) {
        const decode_attempt *each = &state->attempts[i];
        int help = __builtin_popcount(each->key.bins) + each->key.relayed + (int)each->key.rungs;
        if (!each->counts)
            continue;
        state->report.iterations += each->result.iterations;
        if (!shown || (!shown->result.decoded && (each->result.decoded || help >= most_help))) {
            shown = each;
            most_help = help;
        }
    }
    if (shown) {
        state->report.attempted = true;
        state->report.decoded = shown->result.decoded;
        state->report.scored = shown->result.scored;
        state->report.bit_errors = shown->result.bit_errors;
    }
    return shown;
}

// A helper that this node does not decode has no figures to wait for, unless an answer is due.
static bool helpers_are_settled(const step_view *step) {
    bool settled = true;
    for (size_t i = 0; step->progress->needs_help && i < step->plan->helper_count; i++) {
        step_view helper = step_helper(step, i);
        advance_step(&helper);
        bool has_figures =
            !waits_to_be_asked(&helper) && (helper.plan->decodes || helper.plan->helper_count);
        settled &= has_figures ? helper.progress->settled : !step_awaits_answer(helper.progress);
    }
    return settled;
}

static void note_absence(const step_view *step) {
    step_progress *state = step->progress;
    bool lacking = step->sender->on_demand && state->parts_held < step->sender->part_count;
    if (step->plan->link && !state->expected && state->silence.cause == CAUSE_NONE &&
        (state->state == STEP_WAITING || lacking) &&
        node_session_promised(step->owner, step->sender->name) > step->frame->frame) {
        state->silence = outage_reason_of_absence(step->sender);
        state->state = state->state == STEP_WAITING ? STEP_HEARD : state->state;
    }
}

static progress follow_rule(const step_view *step) {
    if (step->progress->state == STEP_FAILED)
        return FINISHED;
    progress tried = use_own_link(step);
    if (tried != GO_ON)
        return tried;
    // Bins are of no use without samples to go with them.
    bool hopeless = !step->progress->has_samples && !step->plan->has_other_source;
    return hopeless ? fail(step, &(help_at_hand){0}) : use_help(step);
}

static void advance_step(const step_view *step) {
    step_progress *state = step->progress;
    if (state->busy || state->settled)
        return;
    note_absence(step);
    if (state->state == STEP_WAITING || follow_rule(step) != FINISHED || !helpers_are_settled(step))
        return;
    const decode_attempt *shown = fill_report(state);
    if (!shown || !shown->information)
        state->settled = true;
    else if (step->frame->concluded) // or it would hold up the decodes that the latency waits for
        step_start_scoring(step, shown);
}

void frame_receiver_advance(frame_receiver *self, node_session *owner) {
    const topology_node *node = &self->network->nodes[self->node];
    step_view goal = step_view_of(self, owner, self->step_count - 1);
    if (node->down) {
        goal.progress->state = STEP_FAILED;
        goal.progress->reason = outage_reason_of_absence(node);
    }
    advance_step(&goal);
}
