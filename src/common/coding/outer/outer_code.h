// What protects a payload inside a code's information bits: they are the payload, its CRC, and the
// parity of an outer BCH code over both. Immutable, so threads share it.
#pragma once
#include <stdbool.h>
#include <stdint.h>

enum { OUTER_CRC_BITS = 48 };

typedef struct {
    uint32_t payload_bits, crc_bits, outer_bits;
    unsigned outer_errors;
} outer_code_layout;

typedef struct outer_code outer_code;

// Code files and peers rely on this rule: a change needs a new CODE_FILE_VERSION.
outer_code_layout outer_code_plan(uint32_t information_bits, uint32_t length, bool with_outer_code);

outer_code *outer_code_create(outer_code_layout layout);
void outer_code_destroy(outer_code *self);
void outer_code_protect(const outer_code *self, const uint8_t *payload, uint8_t *information);
// Whether the CRC holds.
bool outer_code_accepts(const outer_code *self, const uint8_t *information);
// Whether the outer code holds too: an accepted payload may have errors in its parity.
bool outer_code_parity_holds(const outer_code *self, const uint8_t *information);
// Returns how many bits the outer code changed to make the CRC hold, or 0 when it could not.
unsigned outer_code_correct(const outer_code *self, uint8_t *information);
