// Finds circulants in a matrix that came without them, as from an .alist file: in plain sight, as
// in WiMAX and Wi-Fi, or behind the interleaved checks and parity bits of DVB-S2 and its family.
#pragma once
#include "coding/matrix/qc_matrix.h"

enum { DVB_CIRCULANT = 360 };

// Both take a matrix with z = 1, and return a new one, or NULL when it has no such circulants.

// The checks and the bits keep their order.
qc_matrix *find_circulants(const qc_matrix *plain);
// The checks and the parity bits are deinterleaved. The last edge of block row 0 is one that check
// 0 lacks.
qc_matrix *find_dvb_circulants(const qc_matrix *plain);

// Where a DVB check, or its parity bit, goes in the folded matrix.
static inline uint32_t dvb_deinterleaved(uint32_t index, uint32_t checks) {
    uint32_t blocks = checks / DVB_CIRCULANT;
    return index % blocks * DVB_CIRCULANT + index / blocks;
}
