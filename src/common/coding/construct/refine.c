// Each round swaps a batch of edges of one type, picked by the gain that the profiles predict, and
// keeps the batch only if the receivers really decode sooner.
#include "coding/construct/refine.h"

#include "base/memory.h"
#include "coding/construct/evolve.h"

#include <math.h>
#include <string.h>

enum {
    PARTNERS = 4,          // that each edge tries in a round
    EDGES_PER_SWAP = 100,  // in the first batch
    BITS_PER_ROUND = 4000, // a longer code works nearer its threshold, and repays more rounds
    FEWEST_ROUNDS = 8,
    MOST_ROUNDS = 24,
    MOST_LOWER_ROUNDS = 60,
    MOST_WORK = 1 << 20, // rounds times edge types times receivers times edges
};

typedef struct {
    float gain;
    uint32_t a, b;
} edge_swap;

typedef struct {
    evolution *decoding;
    edge_profile *profiles; // per edge
    double iterations;      // on the graph as it was last kept
    bool concerned;         // it has the edges of this round's type
} receiver;

typedef struct {
    base_graph *base;
    random_stream *random;
    receiver receivers[MAX_LAYERS + 1];
    size_t receiver_count;
    edge_swap *swaps;
    bool *touched; // per row, then per column
} refinement;

// Decoding is nearly linear in the entropy of any one message, so slopes predict a swap well.
static float swap_gain(const refinement *self, uint32_t a, uint32_t b) {
    float gains[EVOLVE_SAMPLES] = {0}, sum = 0;
    for (size_t r = 0; r < self->receiver_count; r++) {
        const edge_profile *one = self->receivers[r].profiles + a;
        const edge_profile *two = self->receivers[r].profiles + b;
        for (int way = 0; self->receivers[r].concerned && way < 2; way++)
            for (int i = 0; i < EVOLVE_SAMPLES; i++)
                gains[i] += (one->delay[way][i] - two->delay[way][i]) *
                            (one->entropy[way][i] - two->entropy[way][i]);
    }
    for (int i = 0; i < EVOLVE_SAMPLES; i++)
        sum += gains[i];
    return sum;
}

// For each edge, the best of a few partners, if any gains.
static size_t propose_swaps(refinement *self, const uint32_t *edges, uint32_t size) {
    size_t count = 0;
    for (uint32_t i = 0; i < size; i++) {
        edge_swap best = {.a = edges[i]};
        for (int try = 0; try < PARTNERS; try++) {
            uint32_t other = edges[random_below(self->random, size)];
            float gain = swap_gain(self, best.a, other);
            if (gain > best.gain && base_graph_can_swap(self->base, best.a, other))
                best = (edge_swap){gain, best.a, other};
        }
        if (best.gain > 0)
            self->swaps[count++] = best;
    }
    return count;
}

static int compare_swaps(const void *a, const void *b) {
    const edge_swap *left = a, *right = b;
    if (left->gain != right->gain)
        return left->gain > right->gain ? -1 : 1;
    return (left->a > right->a) - (left->a < right->a);
}

// A prediction holds only while the four nodes are as they were.
static bool claim_nodes(refinement *self, edge_swap swap) {
    const qc_matrix *matrix = self->base->matrix;
    bool *rows = self->touched, *columns = self->touched + matrix->rows;
    bool *nodes[] = {rows + self->base->row_of[swap.a], rows + self->base->row_of[swap.b],
                     columns + matrix->edges[swap.a].column,
                     columns + matrix->edges[swap.b].column};
    if (*nodes[0] || *nodes[1] || *nodes[2] || *nodes[3])
        return false;
    return *nodes[0] = *nodes[1] = *nodes[2] = *nodes[3] = true;
}

// Leaves at most `wanted` swaps at the front of `swaps`, and returns their count.
static size_t choose_swaps(refinement *self, const uint32_t *edges, uint32_t size, size_t wanted) {
    const qc_matrix *matrix = self->base->matrix;
    size_t count = propose_swaps(self, edges, size), chosen = 0;
    qsort(self->swaps, count, sizeof *self->swaps, compare_swaps);
    memset(self->touched, 0, (matrix->rows + matrix->columns) * sizeof *self->touched);
    // Some are passed over, lest one wrong prediction spoil every batch.
    for (size_t i = 0; i < count && chosen < wanted; i++)
        if (random_below(self->random, 4) && claim_nodes(self, self->swaps[i]))
            self->swaps[chosen++] = self->swaps[i];
    return chosen;
}

// Doing it again undoes it.
static void apply_swaps(refinement *self, size_t count) {
    for (size_t i = 0; i < count; i++)
        base_graph_swap(self->base, self->swaps[i].a, self->swaps[i].b);
}

// A receiver that cannot be followed drops out.
static void report_data(receiver *self) {
    self->iterations = evolution_tune(self->decoding);
    if (isfinite(self->iterations))
        evolution_profile(self->decoding, self->profiles);
}

// Returns the size of this type's next batch.
static size_t run_round(refinement *self, unsigned type, size_t batch) {
    const uint32_t *edges = self->base->by_type + self->base->type_start[type];
    uint32_t size = self->base->type_start[type + 1] - self->base->type_start[type];
    receiver *end = self->receivers + self->receiver_count;
    bool concerns_any = false;
    for (receiver *r = self->receivers; r < end; r++) {
        r->concerned = size && isfinite(r->iterations) && evolution_has_edge(r->decoding, edges[0]);
        concerns_any |= r->concerned;
    }
    size_t count = concerns_any ? choose_swaps(self, edges, size, batch) : 0;
    if (!count)
        return batch;
    apply_swaps(self, count);
    double change = 1;
    for (receiver *r = self->receivers; r < end; r++)
        if (r->concerned)
            change *= evolution_run(r->decoding) / r->iterations;
    if (change >= 1) {
        apply_swaps(self, count);
        return count / 2 + 1;
    }
    for (receiver *r = self->receivers; r < end; r++)
        if (r->concerned)
            report_data(r);
    return count + 1;
}

static void run_rounds(refinement *self, size_t rounds) {
    const base_graph *base = self->base;
    size_t batches[MAX_EDGE_TYPES] = {0};
    for (unsigned type = 0; type < base->nodes->edge_types; type++)
        batches[type] = 1 + (base->type_start[type + 1] - base->type_start[type]) / EDGES_PER_SWAP;
    while (rounds--)
        for (unsigned type = 0; type < base->nodes->edge_types; type++)
            batches[type] = run_round(self, type, batches[type]);
}

static uint32_t edge_count(const base_graph *base) {
    return base->type_start[base->nodes->edge_types];
}

static void add_receiver(refinement *self, unsigned layer) {
    receiver *added = &self->receivers[self->receiver_count++];
    added->decoding = evolution_create(self->base, layer);
    added->profiles = NEW_ARRAY(edge_profile, edge_count(self->base));
    report_data(added);
}

static size_t at_most(size_t value, size_t limit) {
    return value < limit ? value : limit;
}

// None for a graph so large that too few are affordable.
static size_t plan_rounds(const base_graph *base) {
    const base_nodes *nodes = base->nodes;
    size_t receivers = 0, bits = (size_t)base->matrix->columns * base->matrix->z;
    for (unsigned layer = 0; layer <= MAX_LAYERS; layer++)
        receivers += nodes->rows.layer_size[layer] || nodes->columns.layer_size[layer];
    size_t affordable = MOST_WORK / (1 + receivers * nodes->edge_types * edge_count(base));
    if (affordable < FEWEST_ROUNDS)
        return 0;
    size_t wanted = at_most(bits / BITS_PER_ROUND, MOST_ROUNDS);
    return wanted < FEWEST_ROUNDS ? FEWEST_ROUNDS : at_most(wanted, affordable);
}

void construct_refine(base_graph *base, random_stream *random) {
    const base_nodes *nodes = base->nodes;
    size_t rounds = plan_rounds(base);
    if (!rounds)
        return;
    refinement self = {.base = base,
                       .random = random,
                       .swaps = NEW_ARRAY(edge_swap, edge_count(base)),
                       .touched = NEW_ARRAY(bool, nodes->rows.count + nodes->columns.count)};
    // The smaller the lower part of a lengthened code, the more one weak spot harms it, and the
    // less its rounds cost. So it goes first, alone.
    for (unsigned layer = 1; layer <= MAX_LAYERS; layer++)
        if (nodes->columns.layer_size[layer])
            add_receiver(&self, layer);
    size_t lower = nodes->columns.layer_size[0];
    run_rounds(&self, at_most(rounds * (nodes->columns.count - lower) / lower, MOST_LOWER_ROUNDS));
    for (unsigned layer = 0; layer <= MAX_LAYERS; layer++)
        if (nodes->rows.layer_size[layer])
            add_receiver(&self, layer);
    run_rounds(&self, rounds);
    for (size_t i = 0; i < self.receiver_count; i++) {
        evolution_destroy(self.receivers[i].decoding);
        free(self.receivers[i].profiles);
    }
    free(self.swaps);
    free(self.touched);
}
