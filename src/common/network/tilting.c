#include "network/tilting.h"

#include "network/scheme.h"
#include "radio/channel/tilt.h"

#include <math.h>

const char *const tilting_share_keys[TILT_KINDS] = {"share", "shadowing_share"};
const char *const tilting_depth_keys[TILT_KINDS] = {"depth_db", "shadowing_depth_db"};

static bool is_in_use(const topology *self, const topology_link *link) {
    return !link->down && topology_step_of(self, link);
}

size_t tilting_draw_count(const topology *self, const topology_link *link, tilt_kind kind) {
    return !link->digital && is_in_use(self, link) ? tilt_draw_count(&link->radio, kind) : 0;
}

static bool check_links(const topology *self, failure *why) {
    size_t draws = 0;
    for (const topology_link *link = self->links; link < self->links + self->link_count; link++) {
        const char *from = self->nodes[link->from].name, *to = self->nodes[link->to].name;
        if (link->digital || !is_in_use(self, link))
            continue;
        if (link->radio.trace)
            return fail_input(why, "the trace on %s -> %s makes frames depend on each other", from,
                              to);
        if (link->radio.fading && link->radio.correlation > 0)
            return fail_input(why,
                              "the fading on %s -> %s is correlated; the mean outage is the same "
                              "without its 'correlation'",
                              from, to);
        for (tilt_kind kind = 0; kind < TILT_KINDS; kind++)
            draws += tilt_draw_count(&link->radio, kind);
    }
    return draws > 0 ||
           fail_input(why, "no link in use has shadowing, or fading with at most %d blocks",
                      TILT_MAX_DRAWS);
}

bool tilting_is_possible(const topology *self, failure *why) {
    const traffic_settings *traffic = &self->traffic;
    if (self->access->joins_next)
        return fail_input(why, "under %s a lost frame harms the next ones", self->access->key);
    if (topology_couples_frames(self) &&
        (traffic->deadline_ms > 0 || traffic->frames_per_second > 0))
        return fail_input(why,
                          "frames queue behind each other, so a slow one can make the next "
                          "ones late; remove traffic.deadline_ms and traffic.frames_per_second");
    if (traffic->kind != TRAFFIC_RANDOM)
        return fail_input(why, "it loses many frames on purpose, so it sends only random data; "
                               "remove the file or the packets from 'traffic'");
    return check_links(self, why);
}

bool tilting_is_on(const topology *self) {
    for (size_t i = 0; i < self->link_count; i++)
        for (tilt_kind kind = 0; kind < TILT_KINDS; kind++)
            if (self->links[i].radio.tilts[kind].share > 0)
                return true;
    return false;
}

double tilting_weight(const topology *self, uint64_t frame) {
    tilt_ratios ratios = TILT_NO_DRAWS;
    double values[TILT_MAX_DRAWS];
    for (const topology_link *link = self->links; link < self->links + self->link_count; link++)
        for (tilt_kind kind = 0; kind < TILT_KINDS; kind++) {
            if (link->radio.tilts[kind].share == 0)
                continue;
            tilt_list_draws(&link->radio, kind, link->key, frame, values);
            tilt_ratios_add(&ratios, &link->radio, kind, link->radio.tilts[kind], values);
        }
    return tilt_ratios_weight(ratios);
}

// A link's `loss` is not drawn more often. It may still be the main cause of outage, when it comes
// together with a deep fade of another link. About one frame in twenty has such fades, so the run
// waits for ten of those to be lost.
double tilting_least_frames(const topology *self) {
    double least = 1000;
    for (const topology_link *link = self->links; link < self->links + self->link_count; link++)
        if (link->loss > 0 && is_in_use(self, link))
            least = fmax(least, 200 / link->loss);
    return least;
}
