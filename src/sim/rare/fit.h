// Fits each link's tilt to the frames that failed in a pilot run, by the cross-entropy method
// (Rubinstein and Kroese): the best tilt is the one under which those frames are likeliest, when
// each counts by its weight. It knows nothing of schemes or codes, and gives the same bits on
// every CPU.
#pragma once
#include "network/topology.h"

typedef struct tilt_fit tilt_fit;

// The network has no tilt of its own, and must outlive the fit.
tilt_fit *tilt_fit_create(const topology *network);
void tilt_fit_destroy(tilt_fit *self);
// The tilt for the next round, as a setting "tilt={...}". The caller frees it.
char *tilt_fit_setting(const tilt_fit *self);
// How many frames each round has.
uint64_t tilt_fit_round_frames(const tilt_fit *self);
// Takes a frame that failed in this round. `tilted` is the network with the round's setting.
void tilt_fit_add_outage(tilt_fit *self, const topology *tilted, uint64_t frame);
// Ends the round, and chooses the next tilt. True when further rounds would hardly improve it.
bool tilt_fit_end_round(tilt_fit *self);
