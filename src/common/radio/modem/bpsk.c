// BPSK: one real sample a bit, with bit 0 sent as +1. That is the channel's own input, whose
// kernels map and add noise in one pass.
#include "radio/capacity.h"
#include "radio/modem/modem.h"

const modem modem_bpsk = {.name = "bpsk",
                          .bits_per_symbol = 1,
                          .dimensions = 1,
                          .transmit = channel_transmit,
                          .demodulate = channel_demodulate,
                          .capacity = capacity_at_snr,
                          .limit_db = capacity_limit_db};
