// The first round makes every link deep most of the time, so that many frames fail. Most of those
// fail with more deep links than they needed, and have tiny weights. The few with large weights
// show the likely ways to fail, and the next tilt follows them. While they are too few to trust,
// all weights are first raised to a power below 1. That takes a shorter step towards the target,
// and lets the next round find more of them. Every round's frames stay in use, each weighted
// against the mean of all the rounds' tilts.
#include "sim/rare/fit.h"

#include "base/memory.h"
#include "base/numeric/exact_math.h"
#include "network/tilting.h"
#include "radio/channel/tilt.h"
#include "radio/modem/modem.h"

#include <math.h>
#include <stdio.h>

// Depths are tried in steps around the natural one, which brings the link's mean SNR down to what
// its code needs. The range is bounded, so a link that seems not to matter still has deep fades.
enum { SHALLOWEST_STEP = -16, FIRST_STEP = 8, DEEPEST_STEP = 24 };
enum { FEWEST_OUTAGES = 20 };

// One link's fading, or its shadowing.
typedef struct {
    const topology_link *link;
    tilt_kind kind;
    size_t first, count; // among a frame's values
    double natural_db;
    tilt next;
} variable;

typedef struct {
    double *values;
    double density; // the sum of its densities in the rounds, over that under the links' own laws
    double weight;
    size_t rounds; // that `density` has
} outage;

struct tilt_fit {
    const topology *network;
    variable *variables;
    size_t variable_count, variable_capacity, value_count;
    tilt *past; // by round and variable
    size_t rounds;
    outage *outages;
    size_t outage_count, outage_capacity;
};

// The values pass through the topology's text, so they are rounded to what it keeps.
static double rounded(double value) {
    return round(value * 1000) / 1000;
}

static double depth_at(const variable *self, int step) {
    double depth_db =
        self->kind == TILT_SHADOWING
            ? self->natural_db * (1 + (double)step / DEEPEST_STEP)
            : exact_to_db(1 + (exact_from_db(self->natural_db) - 1) * exact_exp(step * M_LN2 / 4));
    return rounded(fmin(depth_db, CHANNEL_SNR_LIMIT_DB));
}

// Beside fading, shadowing is likeliest to take sigma^2 ln(10) / 10 dB, and to leave it the rest.
static double natural_depth_db(const topology *network, const topology_link *link, tilt_kind kind) {
    const radio_model *radio = &link->radio;
    const code *sent = network->nodes[link->from].code;
    double rate = fmin(code_describe(sent ? sent : network->nodes[0].code)->rate, 0.95);
    double spare_db = fmax(radio->snr_db - modem_of(radio->modulation)->limit_db(rate) - 1, 0);
    double sigma = radio->shadowing_db, shadow_db = spare_db;
    if (tilt_draw_count(radio, TILT_FADING))
        shadow_db = fmin(spare_db, sigma * sigma * M_LN10 / 10);
    if (kind == TILT_SHADOWING)
        return fmax(shadow_db, sigma / 2);
    // A depth of t leaves the mean power direct / t^2 + scattered / t.
    double scattered = 1 / (1 + (radio->fading == FADING_RICIAN ? radio->k_factor : 0));
    double power = exact_from_db(shadow_db - spare_db);
    double t =
        (scattered + sqrt(scattered * scattered + 4 * power * (1 - scattered))) / (2 * power);
    return exact_to_db(fmax(t, 1 + sqrt(scattered) / 2));
}

static void tilt_all(tilt_fit *self, double share, int step) {
    for (variable *at = self->variables; at < self->variables + self->variable_count; at++)
        at->next = (tilt){share, depth_at(at, step)};
}

tilt_fit *tilt_fit_create(const topology *network) {
    tilt_fit *self = NEW(tilt_fit);
    self->network = network;
    for (const topology_link *link = network->links; link < network->links + network->link_count;
         link++)
        for (tilt_kind kind = 0; kind < TILT_KINDS; kind++) {
            size_t count = tilting_draw_count(network, link, kind);
            if (!count)
                continue;
            self->variables = memory_grow(self->variables, self->variable_count,
                                          &self->variable_capacity, sizeof(variable));
            self->variables[self->variable_count++] =
                (variable){link, kind, self->value_count, count,
                           .natural_db = natural_depth_db(network, link, kind)};
            self->value_count += count;
        }
    tilt_all(self, 0.7, FIRST_STEP);
    return self;
}

void tilt_fit_destroy(tilt_fit *self) {
    for (size_t i = 0; i < self->outage_count; i++)
        free(self->outages[i].values);
    free(self->outages);
    free(self->past);
    free(self->variables);
    free(self);
}

char *tilt_fit_setting(const tilt_fit *self) {
    const topology_node *nodes = self->network->nodes;
    char *text = string_copy("tilt={");
    const topology_link *last = NULL;
    for (const variable *at = self->variables; at < self->variables + self->variable_count; at++) {
        const topology_link *link = at->link;
        const char *from = nodes[link->from].name, *to = nodes[link->to].name;
        char *lead = link == last ? string_copy(", ")
                     : last && last->from == link->from
                         ? string_format("}, %s: {", to)
                         : string_format("%s%s: {%s: {", last ? "}}, " : "", from, to);
        char *longer =
            string_format("%s%s%s: %.10g, %s: %.10g%s", text, lead, tilting_share_keys[at->kind],
                          at->next.share, tilting_depth_keys[at->kind], at->next.depth_db,
                          at + 1 < self->variables + self->variable_count ? "" : "}}}");
        free(lead);
        free(text);
        text = longer;
        last = link;
    }
    return text;
}

uint64_t tilt_fit_round_frames(const tilt_fit *self) {
    return self->variable_count < 16 ? 200 + 50 * self->variable_count : 1000;
}

void tilt_fit_add_outage(tilt_fit *self, const topology *tilted, uint64_t frame) {
    double *values = NEW_ARRAY(double, self->value_count);
    for (const variable *at = self->variables; at < self->variables + self->variable_count; at++) {
        const topology_link *link = &tilted->links[at->link - self->network->links];
        tilt_list_draws(&link->radio, at->kind, link->key, frame, values + at->first);
    }
    self->outages =
        memory_grow(self->outages, self->outage_count, &self->outage_capacity, sizeof(outage));
    self->outages[self->outage_count++] = (outage){.values = values};
}

static void update_density(const tilt_fit *self, outage *failed) {
    for (; failed->rounds < self->rounds; failed->rounds++) {
        const tilt *applied = self->past + failed->rounds * self->variable_count;
        tilt_ratios ratios = TILT_NO_DRAWS;
        for (size_t i = 0; i < self->variable_count; i++) {
            const variable *at = &self->variables[i];
            tilt_ratios_add(&ratios, &at->link->radio, at->kind, applied[i],
                            failed->values + at->first);
        }
        failed->density += 1 / tilt_ratios_weight(ratios);
    }
}

// Gives each outage its weight to this power. Returns how many equal weights they are worth.
static double weigh(tilt_fit *self, double power) {
    double sum = 0, squares = 0;
    for (outage *at = self->outages; at < self->outages + self->outage_count; at++) {
        at->weight = exact_exp(-power * exact_log(at->density));
        sum += at->weight;
        squares += at->weight * at->weight;
    }
    return sum * sum / squares;
}

// The likeliest share at this depth, by expectation-maximisation, and its log-likelihood.
static double fit_share(const tilt_fit *self, const variable *fitted, tilt *found, double *ratios) {
    size_t count = self->outage_count * fitted->count;
    for (size_t i = 0; i < count; i++)
        ratios[i] = tilt_density_ratio(
            &fitted->link->radio, fitted->kind, found->depth_db,
            self->outages[i / fitted->count].values[fitted->first + i % fitted->count]);
    // No draw is always or never deep. That costs at most 40% of the frames in all.
    double least = fmin(0.1, 0.5 / (double)self->value_count), share = 0.5, likelihood = 0;
    for (int pass = 0; pass < 12; pass++) {
        double deep = 0, all = 0;
        for (size_t i = 0; i < count; i++) {
            double weight = self->outages[i / fitted->count].weight;
            deep += weight * share * ratios[i] / (1 - share + share * ratios[i]);
            all += weight;
        }
        share = fmin(fmax(deep / all, least), 1 - least);
    }
    found->share = fmax(rounded(share), 0.001);
    for (size_t i = 0; i < count; i++)
        likelihood +=
            self->outages[i / fitted->count].weight * exact_log(1 - share + share * ratios[i]);
    return likelihood;
}

static void fit_variable(const tilt_fit *self, variable *fitted) {
    double *ratios = NEW_ARRAY(double, self->outage_count * fitted->count), best = -INFINITY;
    // Only a fade with a direct path is so narrow that it needs every step.
    int stride = fitted->link->radio.k_factor > 0 ? 1 : 2;
    for (int step = SHALLOWEST_STEP; step <= DEEPEST_STEP; step += stride) {
        tilt tried = {.depth_db = depth_at(fitted, step)};
        double likelihood = fit_share(self, fitted, &tried, ratios);
        if (likelihood > best) {
            best = likelihood;
            fitted->next = tried;
        }
    }
    free(ratios);
}

bool tilt_fit_end_round(tilt_fit *self) {
    size_t count = self->variable_count;
    self->past = memory_resize(self->past, (self->rounds + 1) * count, sizeof(tilt));
    for (size_t i = 0; i < count; i++)
        self->past[self->rounds * count + i] = self->variables[i].next;
    self->rounds++;
    if (self->outage_count < FEWEST_OUTAGES) {
        // After the deepest fades have lost next to nothing, there is nothing to favour.
        bool given_up = self->rounds > 1;
        tilt_all(self, given_up ? 0.5 : 0.99, given_up ? 0 : DEEPEST_STEP);
        return given_up;
    }
    for (size_t i = 0; i < self->outage_count; i++)
        update_density(self, &self->outages[i]);
    double enough = fmin(40 + 5 * (double)count, 200), worth = weigh(self, 1);
    double wanted = fmin(enough, (double)self->outage_count / 4), low = 0, high = 1;
    for (int pass = 0; worth < wanted && pass < 12; pass++) {
        double middle = (low + high) / 2;
        *(weigh(self, middle) < wanted ? &high : &low) = middle;
    }
    for (size_t i = 0; i < count; i++)
        fit_variable(self, &self->variables[i]);
    return self->rounds > 1 && worth >= enough;
}
