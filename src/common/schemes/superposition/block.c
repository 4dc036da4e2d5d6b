#include "schemes/superposition/block.h"

#include "base/bits.h"
#include "base/memory.h"
#include "node/session/window.h"
#include "node/transmit/message.h"

// Each frame may have a block, a notice and a closing block.
enum { MAX_WAITING = 3 * MAX_WINDOW };
enum { LOOK_AHEAD = 256 }; // a long backlog must not make every event slow

static size_t word_length(timeline *history, uint64_t frame, bool of_relay) {
    const topology *network = timeline_at(history, frame);
    const topology_node *sender = &network->nodes[of_relay ? SUPERPOSED_RELAY : 0];
    size_t length = code_describe(sender->code)->length;
    topology_release(network);
    return length;
}

block *block_parse(node_session *owner, Wire__Block *message) {
    node_session_raise_floor(owner, message->floor);
    block heard = {.kind = message->kind,
                   .frame = message->frame,
                   .closing = message->closing,
                   .carries_bin = message->closing || (message->carries_bin && message->frame > 0),
                   .signal.levels = {message->fresh_level, message->bin_level},
                   .relay_ns = wire_time(message->relay_ns),
                   .heard_ns = node_session_now(owner)};
    if (heard.frame < owner->floor || heard.frame - owner->floor >= MAX_WINDOW)
        return NULL;
    mixture *signal = &heard.signal;
    signal->count = word_length(owner->history, heard.frame, heard.closing);
    if (heard.carries_bin)
        signal->bin_count = word_length(owner->history, block_bin_frame(&heard), true);
    size_t size = heard.kind == WIRE__BLOCK__KIND__NOTICE ? 0 : signal->count * sizeof(int16_t);
    if (message->data.len != size || !mixture_levels_are_valid(signal->levels) ||
        !outage_reason_parse(message->cause, message->blamed, &heard.silence))
        return NULL;
    signal->samples = (int16_t *)message->data.data;
    message->data = (ProtobufCBinaryData){0};
    return memory_copy(&heard, sizeof heard);
}

void block_send(node_session *owner, const char *peer, const block *self, int64_t at_ns) {
    Wire__Block message = WIRE__BLOCK__INIT;
    message.kind = self->kind;
    message.frame = self->frame;
    message.floor = owner->floor;
    message.closing = self->closing;
    message.carries_bin = self->carries_bin;
    if (self->kind != WIRE__BLOCK__KIND__NOTICE)
        message.data = (ProtobufCBinaryData){self->signal.count * sizeof(int16_t),
                                             (uint8_t *)self->signal.samples};
    message.fresh_level = self->signal.levels.fresh;
    message.bin_level = self->signal.levels.bin;
    message.cause = (char *)cause_name(self->silence.cause);
    message.blamed = (char *)self->silence.blamed;
    message.relay_ns = self->relay_ns;
    node_session_send(owner, peer, ENVELOPE(BLOCK, block, &message), at_ns);
    node_session_note_emitted(owner, self->frame);
}

void block_destroy(block *self) {
    while (self) {
        block *next = self->next;
        free(self->signal.samples);
        free(self);
        self = next;
    }
}

void block_queue_add(block_queue *self, block *waiting) {
    if (self->count == MAX_WAITING) {
        block_destroy(waiting);
        return;
    }
    block **place = &self->first;
    while (*place && (*place)->frame <= waiting->frame)
        place = &(*place)->next;
    waiting->next = *place;
    *place = waiting;
    self->count++;
}

// A block waits only for earlier frames, so one pass in their order is enough.
void block_queue_drain(block_queue *self, uint64_t floor, bool (*take)(void *context, block *next),
                       void *context) {
    size_t refused = 0;
    for (block **place = &self->first; *place && refused < LOOK_AHEAD;) {
        block *offered = *place, *rest = offered->next;
        offered->next = NULL;
        if (offered->frame < floor) {
            block_destroy(offered);
        } else if (!take(context, offered)) {
            offered->next = rest;
            place = &offered->next;
            refused++;
            continue;
        }
        *place = rest;
        self->count--;
    }
}

void block_queue_clear(block_queue *self) {
    block_destroy(self->first);
    *self = (block_queue){0};
}

known_relay_word known_relay_word_make(const topology *network, uint64_t frame, const uint8_t *bin,
                                       const uint8_t *payload) {
    return (known_relay_word){topology_retain(network), frame,
                              bits_duplicate(bin, network->nodes[SUPERPOSED_RELAY].message_bits),
                              bits_duplicate(payload, network->nodes[0].message_bits)};
}

known_relay_word known_relay_word_copy(const known_relay_word *self) {
    return self->network
               ? known_relay_word_make(self->network, self->frame, self->bin, self->payload)
               : (known_relay_word){0};
}

void known_relay_word_clear(known_relay_word *self) {
    if (self->network)
        topology_release(self->network);
    free(self->bin);
    free(self->payload);
    *self = (known_relay_word){0};
}

uint8_t *block_word_of(const topology *network, int node, const uint8_t *message,
                       workspace *tools) {
    const code *own = network->nodes[node].code;
    uint8_t *word = message_encode(network, node, message, tools);
    uint8_t *sent =
        bits_duplicate(codec_transmitted(workspace_codec(tools, own, network->algorithm), word),
                       code_describe(own)->length);
    free(word);
    return sent;
}

uint8_t *known_relay_word_bits(const known_relay_word *self, workspace *tools) {
    const topology *network = self->network;
    if (!network)
        return NULL;
    int relay = SUPERPOSED_RELAY;
    if (self->bin)
        return block_word_of(network, relay, self->bin, tools);
    uint8_t *bin = message_of_relay(network, relay, self->payload, NULL, tools);
    uint8_t *sent = block_word_of(network, relay, bin, tools);
    free(bin);
    return sent;
}

static void release_work(void *attachment) {
    block_work *self = attachment;
    known_relay_word_clear(&self->relay_word);
    block_destroy(self->blocks);
    free(self->separated.samples);
    free(self);
}

void block_work_attach(job *work, void (*run)(job *self, workspace *tools),
                       known_relay_word relay_word, block *blocks) {
    work->custom = run;
    work->attachment =
        memory_copy(&(block_work){.relay_word = relay_word, .blocks = blocks}, sizeof(block_work));
    work->release = release_work;
    for (const block *each = blocks; each; each = each->next)
        work->nominal_ns += (int64_t)each->signal.count * JOB_NS_PER_SYMBOL;
}
