// Amplify-and-forward. The relay scales its noisy samples to unit power, and the next link adds its
// own noise.
#include "base/memory.h"
#include "base/numeric/exact_math.h"
#include "network/scheme.h"

static radio_signal pass_on(const topology_node *relay, const radio_signal *heard,
                            const topology_link *link, uint64_t frame) {
    (void)relay;
    return radio_signal_amplify(heard, &link->radio, link->key, frame);
}

static double passed_snr_db(double heard_db, double link_db) {
    double a = exact_from_db(heard_db), b = exact_from_db(link_db);
    return exact_to_db(a * b / (a + b + 1));
}

static char *explain(const topology *network, const topology_node *relay) {
    return string_format("the samples of %s,\nscaled to unit power,",
                         network->nodes[relay->steps->sender].name);
}

const relay_scheme scheme_amplify = {.name = "amplify",
                                     .gives = GIVES_SAMPLES,
                                     .links = RADIO_ONLY,
                                     .pass_on = pass_on,
                                     .passed_snr_db = passed_snr_db,
                                     .explain = explain};
