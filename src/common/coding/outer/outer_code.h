// What guards a payload inside a code's information bits: they are the payload, its CRC, and the
// parity of an outer BCH code over both. Immutable, so threads share it.
#pragma once
#include <stdbool.h>
#include <stdint.h>

enum { GUARD_CRC_BITS = 48 };

typedef struct {
    uint32_t payload_bits, crc_bits, outer_bits;
    unsigned outer_errors;
} guard_layout;

typedef struct guard guard;

// Code files and peers rely on this rule: a change needs a new CODE_FILE_VERSION.
guard_layout guard_plan(uint32_t information_bits, uint32_t length, bool outer_code);

guard *guard_create(guard_layout layout);
void guard_destroy(guard *self);
void guard_protect(const guard *self, const uint8_t *payload, uint8_t *information);
// Whether the CRC holds.
bool guard_accepts(const guard *self, const uint8_t *information);
// Whether the outer code holds too: an accepted payload may have errors in its parity.
bool guard_outer_holds(const guard *self, const uint8_t *information);
// Returns how many bits the outer code changed to make the CRC hold, or 0 when it could not.
unsigned guard_mend(const guard *self, uint8_t *information);
