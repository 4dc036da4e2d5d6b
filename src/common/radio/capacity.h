// What theory allows on the channels of channel.h. Rates and capacities are in information bits for
// each code bit, so between 0 and 1. Any thread may call these.
#pragma once
#include "radio/channel/channel.h"

// Of BPSK. Cheap enough to call for every frame.
double capacity_at_snr(double snr_db);
// The Shannon limit of BPSK: the SNR in dB at which the capacity is `rate`. It is -infinity at
// rate 0 and +infinity at rate 1.
double capacity_limit_db(double rate);

// For any modulation.
double capacity_of_state(channel_state state);
// For a link with a fade at every symbol: its capacity at its mean SNR, and the mean SNR at which
// that is `rate`.
double capacity_ergodic(const radio_model *model);
double capacity_ergodic_limit_db(const radio_model *model, double rate);
// The probability that a frame on this link sees a capacity below `rate`, with every SNR taken
// `penalty_db` lower. With a fade for every symbol, the frame counts as endless. Asking about many
// rates on one link is cheap.
double capacity_outage(const radio_model *model, double rate, double penalty_db);
