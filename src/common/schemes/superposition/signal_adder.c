#include "schemes/superposition/signal_adder.h"

#include "node/transmit/transmitter.h"

#include <stdlib.h>

void medium_clear(medium *self) {
    block_queue_clear(&self->waiting);
}

void medium_hear(medium *self, block *share) {
    block_queue_add(&self->waiting, share);
}

static void add_relay_word(job *self, workspace *tools) {
    block_work *work = self->attachment;
    const topology_link *link = &work->recipe.network->links[RELAY_TO_DEST];
    uint8_t *word = bin_recipe_word(&work->recipe, tools);
    mixture_reinforce(&work->blocks->signal,
                      superposition_gain(link, link->key, work->recipe.frame), word);
    free(word);
}

// The sum arrives with the later of its two parts.
static void send_sum(member *owner, const topology *network, block *sum) {
    int64_t at_ns = sum->heard_ns + transit_ns(&network->links[SOURCE_TO_DEST], sum->frame, 0);
    int64_t relayed_ns =
        member_now(owner) + transit_ns(&network->links[RELAY_TO_DEST], sum->frame, 0);
    if (sum->carries_bin && sum->silence.cause == CAUSE_NONE && relayed_ns > at_ns)
        at_ns = relayed_ns;
    sum->kind = WIRE__BLOCK__KIND__HEARD;
    block_send(owner, network->nodes[network->superposition.dest].name, sum, at_ns);
}

static bool take_share(void *context, block *share) {
    const medium *self = context;
    member *owner = self->relay->frames->owner;
    frame_outcome sent = {0};
    if (share->carries_bin && !canceller_recall(self->relay, block_bin_frame(share), &sent))
        return false;
    const topology *network = timeline_at(owner->history, share->frame);
    bool cut = sent.recipe.network && sent.recipe.network->links[RELAY_TO_DEST].down;
    share->silence = cut ? verdict_make(CAUSE_LINK_DOWN, owner->name) : sent.failure;
    if (sent.recipe.network && !cut) {
        share->relay_ns = sent.spent_ns;
        job *work = job_create(network, network->superposition.relay, owner->run, share->frame);
        block_work_attach(work, add_relay_word, bin_recipe_copy(&sent.recipe), share);
        owner->host->submit(owner->host->context, work);
    } else {
        send_sum(owner, network, share);
        block_destroy(share);
    }
    topology_release(network);
    return true;
}

void medium_update(medium *self) {
    block_queue_drain(&self->waiting, self->relay->frames->owner->floor, take_share, self);
}

bool medium_job_done(medium *self, job *work) {
    if (work->custom != add_relay_word)
        return false;
    send_sum(self->relay->frames->owner, work->network, ((block_work *)work->attachment)->blocks);
    job_destroy(work);
    return true;
}
