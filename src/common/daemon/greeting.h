// How two daemons find out whether they run the same network.
#pragma once
#include "network/timeline/timeline.h"

enum { PROTOCOL_VERSION = 1 };

typedef struct greeting greeting;

// `history` must have no live changes yet, and outlive the greeting.
greeting *greeting_create(timeline *history);
void greeting_destroy(greeting *self);
// Notes the states that live changes have led to since the last call.
void greeting_follow_changes(greeting *self);
uint8_t *greeting_pack(const greeting *self, size_t *size); // the caller frees it
// Names the difference when the peer's greeting does not fit.
bool greeting_accepts(const greeting *self, const uint8_t *bytes, size_t size, failure *why);
