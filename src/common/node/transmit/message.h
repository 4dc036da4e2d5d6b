// The messages that nodes send, as functions of the frame. Returned bits are the caller's to free.
#pragma once
#include "node/job.h"

// The source's payload under random traffic.
uint8_t *message_random(const topology *network, uint64_t frame);
// The code word of a node's message.
uint8_t *message_encode(const topology *network, int node, const uint8_t *message,
                        workspace *tools);
// A relay's message, which its scheme makes of the helped node's code word.
uint8_t *message_of_relay(const topology *network, int relay, const uint8_t *helped_word,
                          workspace *tools);
// One bin out of a relay's message.
uint8_t *message_take_bin(const topology_node *relay, const uint8_t *message, size_t bin);

// What a node sends in this frame of random traffic when nothing fails. It serves to score a
// finished decode and to replay a frame; no receiver decodes from it.
uint8_t *message_expected(const topology *network, int node, uint64_t frame, workspace *tools);
uint64_t message_digest(const topology *network, const uint8_t *payload);

// Encodes `message`, which it takes over, and passes it through each radio link's channel.
// Where signals add, the access scheme's front end does that instead.
emission emission_create(const topology *network, int node, uint64_t frame, uint8_t *message,
                         workspace *tools);
void emission_clear(emission *self);
