// BPSK sends bit 0 as +1 and bit 1 as -1. QPSK does that in each of two dimensions.
#include "radio/capacity.h"
#include "radio/modem/modem.h"

static const float levels[] = {1, -1};

const modem modem_bpsk = {"bpsk", "BPSK", 1, 1, levels, capacity_at_snr, capacity_limit_db};
const modem modem_qpsk = {"qpsk", "QPSK", 2, 2, levels, capacity_at_snr, capacity_limit_db};
