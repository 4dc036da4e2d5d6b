// A receiver that asks for a ladder's rungs until its frame is decoded.
#pragma once
#include "coding/ladder/ladder.h"
#include "support/codec_trial.h"

typedef struct {
    unsigned requests;
    uint32_t bits; // that the relay sent
    bool plain;    // the last request was for the plain message
} ladder_cost;

const ladder *open_ladder(const code *source); // or fails the test
// `capacity` is what the receiver believes of the trial's channel.
ladder_cost trial_ask_until_decoded(codec_trial *self, double capacity);
