#include "coding/redundancy.h"

#include "base/memory.h"
#include "coding/code_parts.h"
#include "coding/standards/nr.h"

static bool plan_layer(const code *self, unsigned layer, redundancy_plan *plan, failure *why) {
    *plan = (redundancy_plan){REDUNDANCY_LAYER, layer,
                              code_bin_bits(self, (bin_kind){layer, BIN_PARITY})};
    return plan->bits || fail_input(why, "only an expurgated layer has parity to send as "
                                         "redundancy; name such a layer, or none");
}

static bool plan_buffer(const nr_block *block, redundancy_request request, redundancy_plan *plan,
                        failure *why) {
    if (request.rv > NR_LAST_RV || request.length > NR_MOST_BITS)
        return fail_input(why, "NR's redundancy needs rv from 0 to %d, and a length of at most %d",
                          NR_LAST_RV, NR_MOST_BITS);
    uint32_t stop = (nr_rv_start(block, block->rv) + block->length) % nr_buffer_bits(block);
    *plan = (redundancy_plan){REDUNDANCY_BUFFER,
                              request.rv < 0 ? stop : nr_rv_start(block, (uint32_t)request.rv),
                              request.length ? request.length : block->length};
    return true;
}

bool code_plan_redundancy(const code *self, redundancy_request request, redundancy_plan *plan,
                          failure *why) {
    if (!self->graph)
        return fail_input(why, "redundancy needs an LDPC code; with a fountain code, forward its "
                               "'extra_parity' as 'parity'");
    bool is_nr = self->graph->standard == STANDARD_NR;
    if ((request.length || request.rv >= 0) && (!is_nr || request.layer >= 0))
        return fail_input(why, "'%s' %s; remove it", request.length ? "length" : "rv",
                          is_nr ? "does not go with 'layer', which fixes the bits"
                                : "is only for the redundancy of an NR code");
    if (request.layer >= 0)
        return plan_layer(self, (unsigned)request.layer, plan, why);
    if (is_nr)
        return plan_buffer(&self->graph->nr, request, plan, why);
    *plan = (redundancy_plan){REDUNDANCY_SECOND_WORD, 0, self->facts.length};
    return true;
}

char *redundancy_text(const code *self, redundancy_plan plan) {
    if (plan.kind == REDUNDANCY_SECOND_WORD)
        return string_format("%u bits: a second word", plan.bits);
    if (plan.kind == REDUNDANCY_LAYER)
        return string_format("%u bits: the parity of layer %u", plan.bits, plan.first + 1);
    for (uint32_t rv = 0; rv <= NR_LAST_RV; rv++)
        if (nr_rv_start(&self->graph->nr, rv) == plan.first)
            return string_format("%u bits: redundancy version %u", plan.bits, rv);
    return string_format("%u bits: the circular buffer from bit %u", plan.bits, plan.first + 1);
}
