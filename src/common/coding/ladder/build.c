// From a plan's steps to rungs, each with the capacity at which a receiver asks for it.
#include "base/memory.h"
#include "coding/ladder/parts.h"

#include <math.h>

// A real decoder has more iterations than the analysis, and so needs a little less.
#define DEFAULT_CORRECTION (-0.008)

static void take_fingerprint(ladder *self) {
    code_digest *digest = code_digest_start();
    const cut_list *cuts = &self->cuts;
    code_digest_number(digest, cuts->z);
    for (uint32_t e = 0; e < cuts->edge_count; e++) {
        code_digest_number(digest, (uint64_t)cuts->edges[e].column << 32 | cuts->edges[e].shift);
        code_digest_number(digest, cuts->step_after[e]);
    }
    for (unsigned i = 0; i <= self->rung_count; i++) {
        code_digest_number(digest, self->rungs[i].steps);
        code_digest_bytes(digest, &self->rungs[i].capacity, sizeof(double));
    }
    code_digest_finish(digest, self->fingerprint);
}

// The standard deviation of what a frame's samples are worth, in bits a symbol. The variance for
// one symbol of a binary Gaussian channel is near 2.6 C (1 - C).
static double spread(uint32_t length, double capacity) {
    capacity = fmin(fmax(capacity, 0), 1);
    return sqrt(2.6 * capacity * (1 - capacity) / length);
}

// About 7 short frames in 10, and 9 long ones, then decode at the first request.
double ladder_safety(uint32_t length, double capacity) {
    return spread(length, capacity) / 2 + LADDER_ANALYSIS_ERROR;
}

// `share` is of the information bits.
static double correction_at(const ladder_recipe *recipe, double share) {
    if (!recipe->iterations)
        return DEFAULT_CORRECTION;
    double place = fmin(fmax(share * LADDER_CORRECTIONS - 0.5, 0), LADDER_CORRECTIONS - 1);
    int below = place < LADDER_CORRECTIONS - 1 ? (int)place : LADDER_CORRECTIONS - 2;
    const double *pair = recipe->corrections + below;
    return pair[0] + (pair[1] - pair[0]) * (place - below);
}

// The analysis is of an endless code. A finite one needs more, by about 1.5 standard deviations.
static double capacity_for(const ladder_base *base, uint32_t bits, double need) {
    if (need == 0 || need == 1)
        return need;
    double share = (double)bits / base->information_bits;
    double ideal = ((double)base->information_bits - bits) / base->length;
    double correction = correction_at(&base->recipe, share);
    // Past the last measured point the channel brings next to nothing, and the decoder's further
    // iterations stop making up for capacity.
    if (correction < 0)
        correction *= fmin(fmax((1 - share) * 2 * LADDER_CORRECTIONS, 0), 1);
    need += correction + 1.5 * spread(base->length, need);
    return fmax(need, ideal) + ladder_safety(base->length, need);
}

static void group_steps(ladder *self, const ladder_base *base, const double *needs) {
    uint32_t steps = self->cuts.steps;
    self->rung_count = steps < LADDER_MAX_RUNGS ? steps : LADDER_MAX_RUNGS;
    double above = 0;
    for (unsigned i = self->rung_count + 1; i--;) {
        ladder_rung *rung = &self->rungs[i];
        rung->steps = i ? (uint64_t)i * steps / self->rung_count : 0;
        above = rung->capacity =
            fmax(above, capacity_for(base, ladder_bits(self, i), needs[rung->steps]));
    }
}

ladder *ladder_create(const ladder_base *base) {
    ladder_plan plan = ladder_plan_create(base);
    ladder *self = NEW(ladder);
    self->length = base->length;
    self->message_bits = base->message_bits;
    self->designed = base->recipe.iterations > 0;
    self->cuts = plan.cuts;
    self->word_places = plan.word_places;
    self->finest = cuts_checks(&self->cuts, self->cuts.steps);
    group_steps(self, base, plan.needs);
    take_fingerprint(self);
    free(plan.needs);
    return self;
}

void ladder_destroy(ladder *self) {
    if (!self)
        return;
    cuts_release(&self->cuts);
    free(self->word_places);
    qc_matrix_destroy(self->finest);
    free(self);
}
