#include "schemes/superposition/block_sender.h"

#include "base/memory.h"
#include "base/numeric/random.h"
#include "node/transmit/message.h"
#include "node/transmit/transmitter.h"

void block_sender_clear(block_sender *self) {
    known_relay_word_clear(&self->owed);
}

static size_t relay_word_length(const topology *network) {
    return code_describe(network->nodes[SUPERPOSED_RELAY].code)->length;
}

// The destination's block is first in a job's list; the relay has no use for a closing block.
static void radiate(job *self, workspace *tools) {
    block_work *work = self->attachment;
    const topology *network = self->network;
    bool closing = work->blocks->closing;
    self->sent.message = self->message;
    self->message = NULL;
    uint8_t *fresh = closing ? NULL : block_word_of(network, 0, self->sent.message, tools);
    uint8_t *bin = known_relay_word_bits(&work->relay_word, tools);
    for (block *out = work->blocks; out; out = out->next) {
        const topology_link *link =
            &network->links[out == work->blocks ? SOURCE_TO_DEST : SOURCE_TO_RELAY];
        mixture_levels levels =
            superposition_levels(network, superposition_gain(link, link->key, self->frame));
        out->signal.levels = (mixture_levels){fresh ? levels.fresh : 0, bin ? levels.bin : 0};
        uint64_t noise = random_named(link->key, closing ? "closing block" : "block");
        mixture_fill(&out->signal, random_at(noise, self->frame), fresh, bin);
    }
    free(fresh);
    free(bin);
}

static void attach_blocks(block_sender *self, job *work, bool closing) {
    block shape = {.frame = work->frame, .closing = closing, .carries_bin = self->owed.network};
    shape.signal.bin_count = shape.carries_bin ? relay_word_length(self->owed.network) : 0;
    shape.signal.count =
        closing ? shape.signal.bin_count : code_describe(work->network->nodes[0].code)->length;
    work->carries_no_frame = closing;
    // A frame that opens a group pays for its closing block.
    work->overhead_symbols = shape.carries_bin ? 0 : (uint32_t)relay_word_length(work->network);
    if (!closing)
        shape.next = memory_copy(&shape, sizeof shape);
    block_work_attach(work, radiate, self->owed, memory_copy(&shape, sizeof shape));
    self->owed = (known_relay_word){0};
}

void block_sender_prepare(block_sender *self, job *work) {
    if (!work->message)
        work->message = message_random(work->network, work->frame);
    attach_blocks(self, work, false);
    self->owed = known_relay_word_make(work->network, work->frame, NULL, work->message);
}

void block_sender_expect(block_sender *self, uint64_t frame) {
    const known_relay_word *owed = &self->owed;
    if (!owed->network)
        return;
    // A change may narrow the window to one frame, which the next would wait for in vain.
    const topology *coming = timeline_at(self->owner->history, owed->frame + 1);
    bool follows = frame == owed->frame + 1 && coming->traffic.window != 1 &&
                   !superposition_ends_group(owed->network, owed->frame);
    topology_release(coming);
    if (follows)
        return;
    job *work = job_create(owed->network, 0, self->owner->run, owed->frame);
    attach_blocks(self, work, true);
    self->owner->host->submit(self->owner->host->context, work);
}

void block_sender_transmit(block_sender *self, const job *work, bool network_ready) {
    const topology *network = work->network;
    const char *relay = network->nodes[SUPERPOSED_RELAY].name;
    const char *dest = network->nodes[SUPERPOSED_DEST].name;
    block share = *((block_work *)work->attachment)->blocks;
    int64_t now = node_session_now(self->owner);
    const session_peer *mixer = node_session_find_peer(self->owner, relay);
    if (network_ready && mixer && mixer->told_from <= work->frame) {
        share.kind = WIRE__BLOCK__KIND__SHARE;
        block_send(self->owner, relay, &share, now);
        share.kind = WIRE__BLOCK__KIND__NOTICE;
    } else {
        share.silence = outage_reason_make(CAUSE_RELAY_DOWN, relay);
    }
    block_send(self->owner, dest, &share,
               now + transit_ns(&network->links[SOURCE_TO_DEST], work->frame, 0));
    if (share.next)
        block_send(self->owner, relay, share.next,
                   now + transit_ns(&network->links[SOURCE_TO_RELAY], work->frame, 0));
}
