// The messages that nodes send, as functions of the frame. Returned bits are the caller's to free.
#pragma once
#include "node/job.h"

// The source's payload under random traffic.
uint8_t *message_random(const topology *network, uint64_t frame);
// The code word of a node's message.
uint8_t *message_encode(const topology *network, int node, const uint8_t *message,
                        workspace *tools);
// A relay's message, which its scheme makes of the helped node's. `helped_word` is that message's
// code word, or NULL when it is not at hand.
uint8_t *message_of_relay(const topology *network, int relay, const uint8_t *helped_message,
                          const uint8_t *helped_word, workspace *tools);
// The parts of a relay's message from `first` up to `end`.
uint8_t *message_take_parts(const topology_node *relay, const uint8_t *message, size_t first,
                            size_t end);

// What a node sends in this frame of random traffic when nothing fails. It serves to score a
// finished decode and to replay a frame; no receiver decodes from it.
uint8_t *message_expected(const topology *network, int node, uint64_t frame, workspace *tools);
uint64_t message_digest(const topology *network, const uint8_t *payload);

// Encodes `message`, which it takes over, and passes it through each radio link's channel.
// `word` is its code word, or NULL. Where signals add, the access scheme's front end does that
// instead.
emission emission_create(const topology *network, int node, uint64_t frame, uint8_t *message,
                         const uint8_t *word, workspace *tools);
// The same for a relay that does not decode, and passes on what it has heard.
emission emission_pass_on(const topology *network, int relay, uint64_t frame,
                          const radio_signal *heard);
void emission_clear(emission *self);
