// Radio and digital links.
#include "base/numeric/exact_math.h"
#include "base/numeric/random.h"
#include "network/compile/propagation.h"
#include "radio/modem/modem.h"

#include <string.h>
#include <strings.h>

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

static bool read_blocks(const document *place, radio_model *radio, failure *why) {
    uint64_t blocks = 0;
    failure ignored;
    if (place && place->text && strcasecmp(place->text, "symbol") == 0)
        blocks = FADING_EVERY_SYMBOL;
    else if (!document_count(place, 1, FADING_MAX_BLOCKS, &blocks, &ignored))
        return fail_at(place, why,
                       "'blocks' is the number of fades in a frame; write a whole number from 1 to "
                       "%d, or 'symbol' for a new fade at every symbol",
                       FADING_MAX_BLOCKS);
    if (blocks == FADING_EVERY_SYMBOL && radio->correlation > 0)
        return fail_at(place, why,
                       "with 'blocks: symbol' every fade is new, so it has no 'correlation'; "
                       "remove that, or give a number of blocks");
    radio->blocks = blocks > 1 && radio->fading != FADING_NONE ? (uint32_t)blocks : 0;
    return true;
}

static bool read_fading(const document *place, radio_model *radio, failure *why) {
    const document *k = NULL, *name = place;
    if (!place)
        return true;
    if (place->kind == DOC_MAP) {
        if (!document_check_keys(place, KEYS("kind", "k_factor", "k_db", "correlation", "blocks"),
                                 why) ||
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
    return (!k || read_k_factor(k, radio, why)) &&
           read_blocks(document_get(place, "blocks"), radio, why);
}

static bool read_radio(compiler *self, const propagation *law, topology_link *link) {
    const document *place = link->place, *quality;
    const topology_node *sender = &self->nodes[link->from];
    failure *why = self->why;
    if (!find_one_of(place, KEYS("snr_db", "ebn0_db", "esn0_db", "erasure", "trace"), &quality,
                     why))
        return false;
    if (!quality && !law->given)
        return fail_at(place, why,
                       "the link %s -> %s has no channel; give it snr_db, ebn0_db, esn0_db, "
                       "erasure, trace or 'digital: true', or add 'propagation' and positions",
                       sender->name, place->key);
    if (!forbid_keys(place, KEYS("rate_mbps", "jitter_ms", "loss"), "is only for a digital link",
                     why))
        return false;
    if (sender->on_demand)
        return fail_at(place, why,
                       "'%s' helps on demand, which needs digital links; write 'digital: true' "
                       "here, or remove 'on_demand'",
                       sender->name);
    link->radio.modulation = sender->modulation;
    link->radio.erases = quality && strcmp(quality->key, "erasure") == 0;
    if (link->radio.erases && sender->modulation)
        return fail_at(quality, why,
                       "an erasure link carries plain bits, but '%s' has 'modulation: %s'; remove "
                       "that, or give this link an snr_db",
                       sender->name, modem_of(sender->modulation)->name);
    if (link->radio.erases)
        return forbid_keys(place, KEYS("fading"), "is not for an erasure link", why) &&
               document_number(quality, NULL, 0, 1, &link->radio.erasure, why);
    if (!read_fading(document_get(place, "fading"), &link->radio, why))
        return false;
    if (!quality)
        return propagate(self, law, link);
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

static bool read_link(compiler *self, const propagation *law, topology_link *link) {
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
           (link->digital ? read_digital(link, why) : read_radio(self, law, link));
}

bool compile_links(compiler *self) {
    propagation law;
    if (!read_propagation(self->network->tree, &law, self->why))
        return false;
    for (size_t i = 0; i < self->network->link_count; i++)
        if (!read_link(self, &law, &self->links[i]))
            return false;
    return true;
}

// Signals are added as BPSK, with one gain a frame.
static bool check_added_signal(compiler *self, const topology_link *link) {
    const topology_node *sender = &self->nodes[link->from];
    const char *access = self->network->access->key;
    if (sender->modulation)
        return fail_at(document_get(sender->place, "modulation"), self->why,
                       "%s works with BPSK only, not with 'modulation: %s'; remove one of the two",
                       access, modem_of(sender->modulation)->name);
    return link->radio.blocks <= 1 ||
           fail_at(link->place, self->why,
                   "%s needs one fade for a whole frame; remove 'fading.blocks'", access);
}

static bool check_blocks(compiler *self, const topology_link *link, size_t bits) {
    size_t symbols = modem_symbols(link->radio.modulation, bits);
    return link->radio.blocks == FADING_EVERY_SYMBOL || link->radio.blocks <= symbols ||
           fail_at(link->place, self->why,
                   "a frame on this link has %zu symbols, too few for %u blocks of fading; write "
                   "'blocks: symbol', or a smaller number",
                   symbols, (unsigned)link->radio.blocks);
}

bool fit_links_to_codes(compiler *self) {
    for (size_t i = 0; i < self->network->link_count; i++) {
        topology_link *link = &self->links[i];
        const topology_node *sender = &self->nodes[link->from];
        if (link->digital)
            continue;
        if (!code_get_graph(sender->code) && !link->radio.erases)
            return fail_at(link->place, self->why,
                           "code '%s' is a fountain code, which corrects only erasures; give this "
                           "link an 'erasure', or use an LDPC code",
                           sender->code_name);
        const code_facts *sent = code_describe(sender->code);
        const modem *used = modem_of(link->radio.modulation);
        if ((self->network->access->signals_add && !check_added_signal(self, link)) ||
            !check_blocks(self, link, sender->sent_bits))
            return false;
        if (document_get(link->place, "esn0_db"))
            link->radio.snr_db += modem_snr_over_energy_db(used, 1);
        else if (document_get(link->place, "ebn0_db"))
            link->radio.snr_db +=
                modem_snr_over_energy_db(used, used->bits_per_symbol * sent->rate);
    }
    return true;
}
