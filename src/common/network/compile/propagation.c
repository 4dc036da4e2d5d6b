// Where the nodes stand, and the SNR that follows from a link's length.
#include "network/compile/compile.h"

#include <math.h>

double topology_distance_m(const topology *self, const topology_link *link) {
    const topology_node *from = &self->nodes[link->from], *to = &self->nodes[link->to];
    if (!from->has_position || !to->has_position)
        return NAN;
    double x = from->position[0] - to->position[0], y = from->position[1] - to->position[1];
    return sqrt(x * x + y * y);
}
