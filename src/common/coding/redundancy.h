// Further code bits of a word, which a relay sends on a radio link with no code of their own. The
// receiver decodes them together with the sender's bits, as one longer code.
#pragma once
#include "coding/code.h"

typedef struct {
    int layer;       // an expurgated layer, or -1
    uint32_t length; // of an NR code; 0 for as many bits as the sender's
    int rv;          // of an NR code; -1 to go on where the sender stopped
} redundancy_request;

typedef enum {
    REDUNDANCY_BUFFER,      // NR's circular buffer, from bit `first` on
    REDUNDANCY_LAYER,       // the parity of layer number `first`
    REDUNDANCY_SECOND_WORD, // see codec/second_word.h
} redundancy_kind;

// Equal plans have equal bytes.
typedef struct {
    redundancy_kind kind;
    uint32_t first, bits;
} redundancy_plan;

bool code_plan_redundancy(const code *self, redundancy_request request, redundancy_plan *plan,
                          failure *why);
// Such as "1000 bits: redundancy version 3"; different for different plans. The caller frees it.
char *redundancy_text(const code *self, redundancy_plan plan);
