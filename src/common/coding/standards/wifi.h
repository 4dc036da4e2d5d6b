// The twelve LDPC codes of IEEE 802.11n.
#pragma once
#include "coding/matrix/code_graph.h"

// `rate` may be rounded to two places.
code_graph *wifi_graph(uint32_t length, double rate, failure *why);
