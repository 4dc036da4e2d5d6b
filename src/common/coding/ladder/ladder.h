// A ladder: nested bins of one code's words, from a sliver up to the whole message. A relay sends
// the first few rungs, and further ones when the receiver asks. cuts.h says what the bits are.
// A ladder is immutable, so threads share it, and it is the same on every machine.
#pragma once
#include "base/error.h"

#include <stdint.h>

enum { LADDER_MAX_RUNGS = 255 };

typedef struct code code;
typedef struct ladder ladder;

// Built when first needed, by any thread; it lives as long as the code. A fountain code has none.
const ladder *code_ladder(const code *self, failure *why);

unsigned ladder_rungs(const ladder *self);
// The bits in the first `rungs` rungs, which lie end to end.
uint32_t ladder_bits(const ladder *self, unsigned rungs);
// The least capacity, in bits per transmitted bit, at which a receiver starts with so few rungs.
double ladder_capacity(const ladder *self, unsigned rungs);
// How many rungs a receiver should hold next, when it has failed with `held` (0 at its first
// request). `capacity` is this frame's, in bits per transmitted bit, and 0 for a dead link.
// The result is above `held`. ladder_rungs() + 1 stands for the plain message.
unsigned ladder_rungs_to_ask(const ladder *self, double capacity, unsigned held);
// Whether it follows its ensemble's recipe, and not the default.
bool ladder_is_designed(const ladder *self);
// Hex; covers all that two peers must agree on.
const char *ladder_fingerprint(const ladder *self);
