// A modem's capacity and its inverse, interpolated: theory asks for millions of values.
#pragma once
#include "radio/channel/channel.h"

typedef struct capacity_table capacity_table;

// For samples cut to `cell_bits`, or 0 for whole ones. Made when first needed, by any thread, and
// kept until the process ends.
const capacity_table *capacity_table_of(modulation which, unsigned cell_bits);
// In information bits for each code bit.
double capacity_table_at(const capacity_table *self, double snr_db);
// -infinity for a capacity of 0 or less. A capacity of 1 gets the highest SNR that it tells apart.
double capacity_table_snr_db(const capacity_table *self, double capacity);
