// What theory allows on the binary-input channels of channel.h. Rates are in bits per symbol.
#pragma once
#include "radio/channel/channel.h"

// Cheap enough to call for every frame.
double capacity_at_snr(double snr_db);
double capacity_of_state(channel_state state);
// The Shannon limit: the SNR in dB at which the capacity is `rate`. It is -infinity at rate 0
// and +infinity at rate 1.
double capacity_limit_db(double rate);
// The probability that a frame on this link sees a capacity below `rate`, with every SNR taken
// `penalty_db` lower.
double capacity_outage(const radio_model *model, double rate, double penalty_db);
