#include "schemes/superposition/signal_adder.h"

#include "node/transmit/transmitter.h"

#include <stdlib.h>

void signal_adder_clear(signal_adder *self) {
    block_queue_clear(&self->waiting);
}

void signal_adder_hear(signal_adder *self, block *share) {
    block_queue_add(&self->waiting, share);
}

static void add_relay_word(job *self, workspace *tools) {
    block_work *work = self->attachment;
    const topology_link *link = &work->relay_word.network->links[RELAY_TO_DEST];
    uint8_t *word = known_relay_word_bits(&work->relay_word, tools);
    mixture_reinforce(&work->blocks->signal,
                      superposition_gain(link, link->key, work->relay_word.frame), word);
    free(word);
}

// The sum arrives with the later of its two parts.
static void send_sum(node_session *owner, const topology *network, block *sum) {
    int64_t at_ns = sum->heard_ns + transit_ns(&network->links[SOURCE_TO_DEST], sum->frame, 0);
    int64_t relayed_ns =
        node_session_now(owner) + transit_ns(&network->links[RELAY_TO_DEST], sum->frame, 0);
    if (sum->carries_bin && sum->silence.cause == CAUSE_NONE && relayed_ns > at_ns)
        at_ns = relayed_ns;
    sum->kind = WIRE__BLOCK__KIND__HEARD;
    block_send(owner, network->nodes[SUPERPOSED_DEST].name, sum, at_ns);
}

static bool take_share(void *context, block *share) {
    const signal_adder *self = context;
    node_session *owner = self->relay->frames->owner;
    known_frame sent = {0};
    if (share->carries_bin &&
        !interference_canceller_recall(self->relay, block_bin_frame(share), &sent))
        return false;
    const topology *network = timeline_at(owner->history, share->frame);
    bool cut = sent.relay_word.network && sent.relay_word.network->links[RELAY_TO_DEST].down;
    share->silence = cut ? outage_reason_make(CAUSE_LINK_DOWN, owner->name) : sent.failure;
    if (sent.relay_word.network && !cut) {
        share->relay_ns = sent.spent_ns;
        job *work = job_create(network, SUPERPOSED_RELAY, owner->run, share->frame);
        block_work_attach(work, add_relay_word, known_relay_word_copy(&sent.relay_word), share);
        owner->host->submit(owner->host->context, work);
    } else {
        send_sum(owner, network, share);
        block_destroy(share);
    }
    topology_release(network);
    return true;
}

void signal_adder_update(signal_adder *self) {
    block_queue_drain(&self->waiting, self->relay->frames->owner->floor, take_share, self);
}

bool signal_adder_job_done(signal_adder *self, job *work) {
    if (work->custom != add_relay_word)
        return false;
    send_sum(self->relay->frames->owner, work->network, ((block_work *)work->attachment)->blocks);
    job_destroy(work);
    return true;
}
