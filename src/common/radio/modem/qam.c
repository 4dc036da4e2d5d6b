// 16-QAM and 64-QAM, with the Gray maps of 3GPP TS 38.211, 5.1.4 and 5.1.5.
#include "radio/modem/capacity_curve.h"

#define SIGN(label, place) (1 - 2 * ((label) >> (place)&1))
#define LEVEL_16(label) (SIGN(label, 0) * (2 - SIGN(label, 1)) / 2.236067977F) // the root of 5
#define LEVEL_64(label) \
    (SIGN(label, 0) * (4 - SIGN(label, 1) * (2 - SIGN(label, 2))) / 4.582575695F) // of 21

static const float levels_16[] = {LEVEL_16(0), LEVEL_16(1), LEVEL_16(2), LEVEL_16(3)};
static const float levels_64[] = {LEVEL_64(0), LEVEL_64(1), LEVEL_64(2), LEVEL_64(3),
                                  LEVEL_64(4), LEVEL_64(5), LEVEL_64(6), LEVEL_64(7)};

extern const modem modem_16qam, modem_64qam;

static double capacity_of(const modem *self, double snr_db) {
    return capacity_curve_at(capacity_curve_of(modem_row(self)),
                             channel_amplitude((channel_state){.snr_db = snr_db}));
}

static double capacity_16(double snr_db) {
    return capacity_of(&modem_16qam, snr_db);
}

static double capacity_64(double snr_db) {
    return capacity_of(&modem_64qam, snr_db);
}

static double limit_16(double rate) {
    return capacity_curve_limit_db(capacity_curve_of(modem_row(&modem_16qam)), rate);
}

static double limit_64(double rate) {
    return capacity_curve_limit_db(capacity_curve_of(modem_row(&modem_64qam)), rate);
}

const modem modem_16qam = {"16qam", "16-QAM", 4, 2, levels_16, capacity_16, limit_16};
const modem modem_64qam = {"64qam", "64-QAM", 6, 2, levels_64, capacity_64, limit_64};
