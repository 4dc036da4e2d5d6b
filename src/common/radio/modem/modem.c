#include "radio/modem/modem.h"

#include "base/memory.h"
#include "base/numeric/exact_math.h"

#include <assert.h>
#include <math.h>

extern const modem modem_bpsk, modem_qpsk, modem_16qam, modem_64qam;

// The first is the default.
static const modem *const modems[] = {&modem_bpsk, &modem_qpsk, &modem_16qam, &modem_64qam};
static_assert(COUNT_OF(modems) == MODEM_COUNT, "MODEM_COUNT counts the table's rows");

const modem *modem_of(modulation which) {
    assert(which < MODEM_COUNT);
    return modems[which];
}

modulation modem_row(const modem *self) {
    modulation row = 0;
    while (modem_of(row) != self)
        row++;
    return row;
}

double modem_peak(const modem *self) {
    double peak = 0;
    for (unsigned label = 0; label < 1U << modem_label_bits(self); label++)
        peak = fmax(peak, self->levels[label]);
    return peak;
}

// The noise's variance in one dimension is N0 / 2, and the symbol's energy is spread over all.
double modem_snr_over_energy_db(const modem *self, double per_symbol) {
    return exact_to_db(2 * per_symbol / self->dimensions);
}
