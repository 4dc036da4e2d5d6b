// One block of superposition (see superposition.h), on the wire and in a node's hands.
#pragma once
#include "measure/record.h"
#include "node/session/node_session.h"
#include "schemes/superposition/superposition.h"

typedef struct block block;
struct block {
    Wire__Block__Kind kind;
    uint64_t frame; // of a closing block, the frame whose bin it carries
    bool closing, carries_bin;
    mixture signal;        // a notice has no samples
    outage_reason silence; // why the relay added nothing
    int64_t relay_ns;      // that the relay spent on the bin
    int64_t heard_ns;
    block *next;
};

// What a node knows of a frame's bin: enough to make the relay's word, or nothing when zeroed.
typedef struct {
    const topology *network;
    uint64_t frame;
    uint8_t *bin;     // the relay's message, or else
    uint8_t *payload; // the frame's
} known_relay_word;

// The work of a job on blocks.
typedef struct {
    known_relay_word relay_word;
    block *blocks; // a list
    separated_word separated;
} block_work;

// The blocks that wait for something, oldest first. A zeroed queue is empty.
typedef struct {
    block *first;
    size_t count;
} block_queue;

static inline uint64_t block_bin_frame(const block *self) {
    return self->closing ? self->frame : self->frame - 1;
}

// Takes the message's samples over. NULL when it does not fit the topology, or is out of date.
block *block_parse(node_session *owner, Wire__Block *message);
void block_send(node_session *owner, const char *peer, const block *self, int64_t at_ns);
void block_destroy(block *self);

// Takes the block over, and drops it when a peer has sent more than any window allows.
void block_queue_add(block_queue *self, block *waiting);
// Offers the blocks to `take`, oldest first. It owns those that it accepts.
// Blocks of frames below `floor` are dropped.
void block_queue_drain(block_queue *self, uint64_t floor, bool (*take)(void *context, block *next),
                       void *context);
void block_queue_clear(block_queue *self);

// Copies what it is given.
known_relay_word known_relay_word_make(const topology *network, uint64_t frame, const uint8_t *bin,
                                       const uint8_t *payload);
known_relay_word known_relay_word_copy(const known_relay_word *self);
void known_relay_word_clear(known_relay_word *self);
// The transmitted bits of the relay's word, for the caller to free; NULL for an empty known word.
uint8_t *known_relay_word_bits(const known_relay_word *self, workspace *tools);
// The same for any node's message.
uint8_t *block_word_of(const topology *network, int node, const uint8_t *message, workspace *tools);

// Gives the job steps of its own, and takes the known word and the blocks over.
void block_work_attach(job *work, void (*run)(job *self, workspace *tools),
                       known_relay_word relay_word, block *blocks);
