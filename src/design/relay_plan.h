// Decode-and-forward on the full-duplex Gaussian relay channel (Cover and El Gamal, Theorem 5).
#pragma once
#include "coding/ensemble/ensemble.h"

// Powers and variances, above 0 but for n2. The destination's noise is n1 + n2.
typedef struct {
    double source_power, relay_power, n1, n2;
} relay_channel;

// Rates are in bits per symbol, with Gaussian signals.
typedef struct {
    double alpha;       // the share of the source's power that carries the new frame
    double rate;        // R+, which the relay decodes
    double dest_rate;   // R-, which the destination hears itself
    double direct_rate; // with no relay, and all of the source's power
    double snr_relay_db, snr_dest_db;
    double snr_bin_db; // of the bin at the destination, with the new frame as noise
} relay_plan;

relay_plan relay_plan_of(relay_channel channel);

typedef struct {
    char name[NAME_SIZE], layer[NAME_SIZE];
    layer_kind kind;
    double rate, bin_rate;
    double relay_margin_db, dest_margin_db; // above the thresholds
} ensemble_fit;

// The built-in of the highest rate that has `margin_db` to spare at both receivers, and whose bin
// a binary relay can carry with that margin too. False when there is none.
bool relay_plan_suggest(const relay_plan *self, double margin_db, ensemble_fit *best);
