#include "design/relay_plan.h"

#include "radio/capacity.h"

#include <math.h>
#include <string.h>

#define SAME_RATE 0.002

static double gaussian_rate(double snr) {
    return log1p(snr) / (2 * M_LN2);
}

// Where the relay's rate equals the destination's: a quadratic in sqrt(1 - alpha).
static double best_alpha(relay_channel channel) {
    double source = channel.source_power, relay = channel.relay_power;
    double surplus = source * channel.n2 / channel.n1 - relay;
    if (surplus <= 0)
        return 1;
    double scale = source * (1 + channel.n2 / channel.n1), coherent = sqrt(source * relay);
    double root = surplus / (coherent + sqrt(coherent * coherent + scale * surplus));
    return (source + relay + 2 * root * coherent) / scale;
}

relay_plan relay_plan_of(relay_channel channel) {
    double alpha = fmin(best_alpha(channel), 1), dest_noise = channel.n1 + channel.n2;
    double fresh = alpha * channel.source_power;
    double bin = pow(sqrt(channel.relay_power) + sqrt(channel.source_power - fresh), 2);
    return (relay_plan){
        .alpha = alpha,
        .rate = gaussian_rate(fresh / channel.n1),
        .dest_rate = gaussian_rate(fresh / dest_noise),
        .direct_rate = gaussian_rate(channel.source_power / dest_noise),
        .snr_relay_db = 10 * log10(fresh / channel.n1),
        .snr_dest_db = 10 * log10(fresh / dest_noise),
        .snr_bin_db = 10 * log10(bin / (fresh + dest_noise)),
    };
}

static ensemble_fit fit_of(const relay_plan *self, const ensemble *code, unsigned layer) {
    ensemble_fit fit = {
        .kind = code->layers[layer].kind,
        .rate = ensemble_rate(code, 0),
        .bin_rate = ensemble_rate(code, 0) - ensemble_rate(code, 1U << layer),
        .relay_margin_db = self->snr_relay_db - code->threshold_db,
        .dest_margin_db = self->snr_dest_db - code->layers[layer].threshold_db,
    };
    memcpy(fit.name, code->name, NAME_SIZE);
    memcpy(fit.layer, code->layers[layer].name, NAME_SIZE);
    return fit;
}

// At one rate the smaller bin wins, and at one bin the wider margin.
static bool is_better(const ensemble_fit *fit, const ensemble_fit *other) {
    if (fabs(fit->rate - other->rate) > SAME_RATE)
        return fit->rate > other->rate;
    if (fabs(fit->bin_rate - other->bin_rate) > SAME_RATE)
        return fit->bin_rate < other->bin_rate;
    return fmin(fit->relay_margin_db, fit->dest_margin_db) >
           fmin(other->relay_margin_db, other->dest_margin_db);
}

bool relay_plan_suggest(const relay_plan *self, double margin_db, ensemble_fit *best) {
    double largest_bin = capacity_at_snr(self->snr_bin_db - margin_db);
    bool found = false;
    ensemble *code;
    for (size_t i = 0; (code = ensemble_open_built_in(i)); i++) {
        for (unsigned layer = 0; layer < code->layer_count; layer++) {
            ensemble_fit fit = fit_of(self, code, layer);
            if (fit.relay_margin_db >= margin_db && fit.dest_margin_db >= margin_db &&
                fit.bin_rate <= largest_bin && (!found || is_better(&fit, best))) {
                *best = fit;
                found = true;
            }
        }
        ensemble_destroy(code);
    }
    return found;
}
