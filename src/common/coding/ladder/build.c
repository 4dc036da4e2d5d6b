#include "base/memory.h"
#include "coding/ladder/halving.h"
#include "coding/ladder/parts.h"

#include <math.h>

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

ladder *ladder_create(const ladder_base *base) {
    const code_graph *graph = base->graph;
    ladder *self = NEW(ladder);
    self->length = base->length;
    self->message_bits = base->message_bits;
    self->cuts = cuts_create(graph->matrix, graph->base_rows, graph->base_rows);
    cuts_halve(&self->cuts, (base->information_bits + self->cuts.z - 1) / self->cuts.z);
    uint32_t steps = self->cuts.steps;
    self->rung_count = steps < LADDER_MAX_RUNGS ? steps : LADDER_MAX_RUNGS;
    for (unsigned i = 0; i <= self->rung_count; i++) {
        self->rungs[i].steps = i ? (uint64_t)i * steps / self->rung_count : 0;
        double sent = ladder_bits(self, i), left = base->information_bits - sent;
        self->rungs[i].capacity =
            (left + 0.15 * sent) / base->length + 0.02 + 1 / sqrt(base->length);
    }
    self->finest = cuts_checks(&self->cuts, steps);
    take_fingerprint(self);
    return self;
}

void ladder_destroy(ladder *self) {
    if (!self)
        return;
    cuts_release(&self->cuts);
    qc_matrix_destroy(self->finest);
    free(self);
}
