// The usual access scheme: each link is a channel of its own, and carries one signal a frame.
#include "base/memory.h"
#include "network/theory/theory.h"
#include "node/front_end.h"
#include "node/transmit/transmitter.h"

typedef struct {
    node_session *owner;
} sender;

static void *create(node_session *owner, receiver *frames) {
    (void)frames;
    return memory_copy(&(sender){owner}, sizeof(sender));
}

static void transmit(void *state, job *work, bool network_ready) {
    (void)network_ready;
    transmit_emission(((sender *)state)->owner, &(transmission){work->network, 0, work->frame, 0},
                      &work->sent);
}

static void conclude(void *state, frame_receiver *frame, Wire__Report *report) {
    node_session *owner = ((sender *)state)->owner;
    const step_progress *goal = frame_receiver_goal(frame);
    if (frame->network->nodes[frame->node].role != ROLE_RELAY)
        return;
    transmission what = {frame->network, frame->node, frame->frame,
                         report->relay_ns + report->own_ns};
    if (goal->state != STEP_RECOVERED) {
        transmit_nothing(owner, &what, &goal->reason);
        return;
    }
    // The report waits for a slow link, so that the window bounds that link's queue too.
    int64_t left = transmit_emission(owner, &what, &frame->sent);
    report->done_ns = left > report->done_ns ? left : report->done_ns;
}

static channel_state mean_channel(const topology *network, const topology_link *link) {
    (void)network;
    const radio_model *radio = &link->radio;
    return (channel_state){radio->snr_db, radio->erases, radio->erasure, radio->modulation};
}

static const front_end steps = {.create = create, .transmit = transmit, .conclude = conclude};

const access_scheme access_orthogonal = {.messages_per_frame = 1,
                                         .front_end = &steps,
                                         .mean_channel = mean_channel,
                                         .outage = theory_outage_of_separate_links};
