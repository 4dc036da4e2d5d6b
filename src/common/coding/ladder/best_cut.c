// A check sends each bit the product of the other bits' soft bits. So all its messages together
// are worth (the product of all soft bits) * (the sum of worth / soft bit), and moving one edge
// from one part to the other is a few operations for each moment.
#include "coding/ladder/best_cut.h"

#include "base/memory.h"

#include <math.h>

enum { MOST_SEEDS = 24, PASSES = 3 };

typedef struct {
    double product[MOMENTS], sum[MOMENTS];
} check_part;

typedef struct {
    check_part in, out; // what adding the edge to a part does, and taking it away
    double reliability;
    uint32_t index;
} edge_term;

static inline void join(check_part *restrict self, const check_part *restrict other) {
    for (int t = 0; t < MOMENTS; t++) {
        self->product[t] *= other->product[t];
        self->sum[t] += other->sum[t];
    }
}

static inline double worth_of(const check_part *a, const check_part *b) {
    double each[MOMENTS];
    for (int t = 0; t < MOMENTS; t++)
        each[t] = a->product[t] * a->sum[t] + b->product[t] * b->sum[t];
    return ((each[0] + each[4]) + (each[2] + each[6])) +
           ((each[1] + each[5]) + (each[3] + each[7]));
}

static const check_part no_edges = {.product = {1, 1, 1, 1, 1, 1, 1, 1}};
_Static_assert(MOMENTS == 8, "worth_of and no_edges list the moments");

// It will be divided by.
static inline double soft_bit_of(const edge_worth *edge, int moment) {
    return edge->soft_bit[moment] > 1e-4F ? edge->soft_bit[moment] : 1e-4F;
}

static edge_term term_of(const edge_worth *edges, uint32_t index) {
    edge_term term = {.index = index};
    for (int t = 0; t < MOMENTS; t++) {
        double soft_bit = soft_bit_of(&edges[index], t);
        term.in.product[t] = soft_bit;
        term.out.product[t] = 1 / soft_bit;
        term.in.sum[t] = edges[index].worth[t] * term.out.product[t];
        term.out.sum[t] = -term.in.sum[t];
        term.reliability += soft_bit;
    }
    return term;
}

static int most_reliable_first(const void *first, const void *second) {
    const edge_term *a = first, *b = second;
    if (a->reliability != b->reliability)
        return a->reliability > b->reliability ? -1 : 1;
    return a->index < b->index ? -1 : 1;
}

typedef struct {
    check_part parts[2];
    uint32_t moved; // the edges in part 1
} partition;

typedef struct {
    edge_term *terms; // the most reliable first
    uint32_t degree;
    double uncut_worth;
    partition uncut;
} cut_search;

static inline void move(partition *self, const edge_term *term, bool to) {
    join(&self->parts[to], &term->in);
    join(&self->parts[!to], &term->out);
    self->moved += to ? 1 : -1;
}

static inline double gain_of(const cut_search *self, const partition *cut) {
    if (cut->moved == 0 || cut->moved == self->degree)
        return -INFINITY;
    return worth_of(&cut->parts[0], &cut->parts[1]) - self->uncut_worth;
}

// A good part has the few most reliable bits, and one that needs them: the seed.
static partition first_guess(const cut_search *self, bool *side) {
    partition best = self->uncut;
    move(&best, &self->terms[0], true);
    double best_gain = -INFINITY;
    uint32_t best_seed = 0, best_count = 0, stride = 1 + (self->degree - 1) / MOST_SEEDS;
    for (uint32_t seed = 0; seed < self->degree; seed += stride) {
        partition cut = self->uncut;
        move(&cut, &self->terms[seed], true);
        for (uint32_t count = 0; count <= seed; count++) {
            double gain = gain_of(self, &cut);
            if (gain > best_gain) {
                best = cut;
                best_gain = gain;
                best_seed = seed;
                best_count = count;
            }
            move(&cut, &self->terms[count], true);
        }
    }
    for (uint32_t i = 0; i < self->degree; i++)
        side[self->terms[i].index] = i < best_count || i == best_seed;
    return best;
}

static double improve(const cut_search *self, partition cut, bool *side) {
    double best = gain_of(self, &cut), before = -INFINITY;
    for (int pass = 0; pass < PASSES && best > before; pass++) {
        before = best;
        for (const edge_term *term = self->terms; term < self->terms + self->degree; term++) {
            partition tried = cut;
            move(&tried, term, !side[term->index]);
            double gain = gain_of(self, &tried);
            if (gain > best) {
                best = gain;
                cut = tried;
                side[term->index] ^= true;
            }
        }
    }
    return best;
}

double best_cut(const edge_worth *edges, uint32_t degree, bool *side) {
    cut_search self = {.terms = memory_resize(NULL, degree, sizeof(edge_term)),
                       .degree = degree,
                       .uncut.parts = {no_edges, no_edges}};
    for (uint32_t i = 0; i < degree; i++) {
        self.terms[i] = term_of(edges, i);
        join(&self.uncut.parts[0], &self.terms[i].in);
    }
    self.uncut_worth = worth_of(&self.uncut.parts[0], &no_edges);
    qsort(self.terms, degree, sizeof *self.terms, most_reliable_first);
    double gain = improve(&self, first_guess(&self, side), side);
    free(self.terms);
    return gain;
}

double cut_effect(const edge_worth *edges, uint32_t degree, const bool *side, int moment,
                  float *doubt_left) {
    double product[2] = {1, 1}, gain = 0;
    for (uint32_t i = 0; i < degree; i++)
        product[side[i]] *= soft_bit_of(&edges[i], moment);
    for (uint32_t i = 0; i < degree; i++) {
        double after = product[side[i]] / soft_bit_of(&edges[i], moment);
        double before = after * product[!side[i]];
        gain += edges[i].worth[moment] * (after - before);
        doubt_left[i] = (float)((1.001 - after) / (1.001 - before));
    }
    return gain;
}
