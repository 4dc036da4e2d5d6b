// The law of a radio link's SNR in one frame, as a table that is quick to read both ways.
// Where the SNR changes within a frame, it is that of the steady channel with the same capacity.
#pragma once
#include "radio/channel/channel.h"

typedef struct snr_law snr_law;

// `rate` is the capacity near which the law should be exact. Release it with free().
snr_law *snr_law_create(const radio_model *link, double rate, double penalty_db);
// The probability of an SNR below this one.
double snr_law_below(const snr_law *self, double snr_db);
// The inverse of that.
double snr_law_quantile_db(const snr_law *self, double probability);
