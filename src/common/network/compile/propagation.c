#include "network/compile/propagation.h"

#include "base/numeric/exact_math.h"

#include <math.h>

static const double FARTHEST_M = 1e12, NEAREST_M = 1e-6;

bool read_propagation(const document *tree, propagation *law, failure *why) {
    const document *section = optional_section(tree, "propagation");
    *law = (propagation){section != NULL, .snr_db = 60, .at_m = 1, .exponent = 3};
    return document_check_keys(section, KEYS("snr_db", "at_m", "exponent", "shadowing_db"), why) &&
           document_number(document_get(section, "snr_db"), "dB", -CHANNEL_SNR_LIMIT_DB,
                           CHANNEL_SNR_LIMIT_DB, &law->snr_db, why) &&
           document_number(document_get(section, "at_m"), "m", NEAREST_M, FARTHEST_M, &law->at_m,
                           why) &&
           document_number(document_get(section, "exponent"), NULL, 0, 10, &law->exponent, why) &&
           document_number(document_get(section, "shadowing_db"), "dB", 0, 20, &law->shadowing_db,
                           why);
}

bool read_position(topology_node *node, failure *why) {
    const document *place = document_get(node->place, "position");
    if (!place)
        return true;
    if (place->kind != DOC_LIST || place->count != 2)
        return fail_at(place, why,
                       "the position of '%s' must be x and y in metres, such as 'position: [50, "
                       "0]'; then nodes.%s.position.0 is its x, and .1 its y",
                       node->name, node->name);
    node->has_position = true;
    for (size_t i = 0; i < 2; i++)
        if (!document_number(place->children[i], "m", -FARTHEST_M, FARTHEST_M, &node->position[i],
                             why))
            return false;
    return true;
}

double topology_distance_m(const topology *self, const topology_link *link) {
    const topology_node *from = &self->nodes[link->from], *to = &self->nodes[link->to];
    if (!from->has_position || !to->has_position)
        return NAN;
    double x = from->position[0] - to->position[0], y = from->position[1] - to->position[1];
    return sqrt(x * x + y * y);
}

bool propagate(compiler *self, const propagation *law, topology_link *link) {
    const topology_node *from = &self->nodes[link->from], *to = &self->nodes[link->to];
    double distance = topology_distance_m(self->network, link);
    if (isnan(distance))
        return fail_at(link->place, self->why,
                       "the link %s -> %s takes its SNR from its length, but '%s' has no position; "
                       "give that node 'position: [x, y]', or this link an snr_db",
                       from->name, to->name, from->has_position ? to->name : from->name);
    if (distance < NEAREST_M)
        return fail_at(link->place, self->why,
                       "'%s' and '%s' have the same position, so their distance gives no SNR; move "
                       "one of them, or give this link an snr_db",
                       from->name, to->name);
    double snr_db = law->snr_db - law->exponent * exact_to_db(distance / law->at_m);
    link->from_distance = true;
    link->radio.snr_db = fmin(fmax(snr_db, -CHANNEL_SNR_LIMIT_DB), CHANNEL_SNR_LIMIT_DB);
    link->radio.shadowing_db = law->shadowing_db;
    return true;
}
