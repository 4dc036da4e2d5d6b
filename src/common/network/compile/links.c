// Radio and digital links.
#include "base/exact_math.h"
#include "base/random.h"
#include "network/compile/compile.h"

#include <string.h>

enum { K_LIMIT_DB = 60 };

static bool read_k_factor(const document *place, radio_model *radio, failure *why) {
    double k_db;
    if (strcmp(place->key, "k_factor") == 0)
        return document_number(place, NULL, 0, exact_from_db(K_LIMIT_DB), &radio->k_factor, why);
    if (!document_number(place, "dB", -K_LIMIT_DB, K_LIMIT_DB, &k_db, why))
        return false;
    radio->k_factor = exact_from_db(k_db);
    return true;
}

static bool read_fading(const document *place, radio_model *radio, failure *why) {
    const document *k = NULL, *name = place;
    if (!place)
        return true;
    if (place->kind == DOC_MAP) {
        if (!document_check_keys(place, KEYS("kind", "k_factor", "k_db", "correlation"), why) ||
            !find_one_of(place, KEYS("k_factor", "k_db"), &k, why) ||
            !document_number(document_get(place, "correlation"), NULL, 0, 1, &radio->correlation,
                             why))
            return false;
        name = document_get(place, "kind");
    }
    int kind = k ? FADING_RICIAN : FADING_RAYLEIGH;
    if (!document_choice(name, KEYS("none", "rayleigh", "rician"), &kind, why))
        return false;
    radio->fading = (fading_kind)kind;
    if (kind == FADING_RICIAN && !k)
        return fail_at(place, why,
                       "Rician fading needs its K factor; write 'fading: {kind: rician, k_db: 6}'");
    if (kind == FADING_RAYLEIGH && k)
        return fail_at(k, why, "Rayleigh fading has no K factor; write 'kind: rician'");
    return !k || read_k_factor(k, radio, why);
}

static bool read_radio(compiler *self, topology_link *link) {
    const document *place = link->place, *quality;
    const topology_node *sender = &self->nodes[link->from];
    failure *why = self->why;
    if (!find_one_of(place, KEYS("snr_db", "ebn0_db", "esn0_db", "erasure", "trace"), &quality,
                     why))
        return false;
    if (!quality)
        return fail_at(place, why,
                       "the link %s -> %s has no channel; give it snr_db, ebn0_db, esn0_db, "
                       "erasure, trace or 'digital: true'",
                       sender->name, place->key);
    if (!forbid_keys(place, KEYS("rate_mbps", "jitter_ms", "loss"), "is only for a digital link",
                     why))
        return false;
    if (sender->on_demand)
        return fail_at(place, why,
                       "'%s' helps on demand, which needs digital links; write 'digital: true' "
                       "here, or remove 'on_demand'",
                       sender->name);
    link->radio.erases = strcmp(quality->key, "erasure") == 0;
    if (link->radio.erases)
        return forbid_keys(place, KEYS("fading"), "is not for an erasure link", why) &&
               document_number(quality, NULL, 0, 1, &link->radio.erasure, why);
    if (!read_fading(document_get(place, "fading"), &link->radio, why))
        return false;
    if (strcmp(quality->key, "trace") == 0)
        return true; // compile_traces reads it, once the pace is known
    return document_number(quality, "dB", -CHANNEL_SNR_LIMIT_DB, CHANNEL_SNR_LIMIT_DB,
                           &link->radio.snr_db, why);
}

static bool read_digital(topology_link *link, failure *why) {
    const document *place = link->place;
    return forbid_keys(place, KEYS("snr_db", "ebn0_db", "esn0_db", "erasure", "trace", "fading"),
                       "is only for a radio link, and this one is digital", why) &&
           document_number(document_get(place, "rate_mbps"), "Mb/s", 1e-6, 1e6, &link->rate_mbps,
                           why) &&
           document_number(document_get(place, "jitter_ms"), "ms", 0, MAX_MILLISECONDS,
                           &link->jitter_ms, why) &&
           document_number(document_get(place, "loss"), NULL, 0, 1, &link->loss, why);
}

static bool read_link(compiler *self, topology_link *link) {
    const document *place = link->place;
    failure *why = self->why;
    if (place->kind != DOC_MAP)
        return fail_at(place, why,
                       "a link is a map; write '%s: {snr_db: 3}' or '%s: {digital: true}'",
                       place->key, place->key);
    link->key = random_named(random_named(self->network->seed, self->nodes[link->from].name),
                             self->nodes[link->to].name);
    return document_check_keys(place,
                               KEYS("snr_db", "ebn0_db", "esn0_db", "erasure", "trace", "fading",
                                    "digital", "rate_mbps", "delay_ms", "jitter_ms", "loss",
                                    "down"),
                               why) &&
           document_flag(document_get(place, "digital"), &link->digital, why) &&
           document_flag(document_get(place, "down"), &link->down, why) &&
           document_number(document_get(place, "delay_ms"), "ms", 0, MAX_MILLISECONDS,
                           &link->delay_ms, why) &&
           (link->digital ? read_digital(link, why) : read_radio(self, link));
}

bool compile_links(compiler *self) {
    for (size_t i = 0; i < self->network->link_count; i++)
        if (!read_link(self, &self->links[i]))
            return false;
    return true;
}

bool fit_links_to_codes(compiler *self) {
    for (size_t i = 0; i < self->network->link_count; i++) {
        topology_link *link = &self->links[i];
        const topology_node *sender = &self->nodes[link->from];
        if (link->digital)
            continue;
        if (!code_get_graph(sender->code) && !link->radio.erases)
            return fail_at(link->place, self->why,
                           "code '%s' is a fountain code, which mends only erasures; give this "
                           "link an 'erasure', or use an LDPC code",
                           sender->code_name);
        // The noise's variance is N0 / 2, so the SNR is 2 Es / N0.
        if (document_get(link->place, "esn0_db"))
            link->radio.snr_db += exact_to_db(2);
        else if (document_get(link->place, "ebn0_db"))
            link->radio.snr_db += exact_to_db(2 * code_describe(sender->code)->rate);
    }
    return true;
}
