#include "support/ladder_trial.h"

#include "base/bits.h"
#include "base/memory.h"
#include "support/testing.h"

const ladder *open_ladder(const code *source) {
    failure why;
    const ladder *opened = code_ladder(source, &why);
    assert_non_null(opened);
    return opened;
}

ladder_cost trial_ask_until_decoded(codec_trial *self, double capacity) {
    const ladder *whole = open_ladder(self->source);
    uint8_t *all = bits_create(ladder_bits(whole, ladder_rungs(whole)));
    codec_ladder(self->coder, self->word, all);
    ladder_cost cost = {0};
    for (unsigned held = 0, done = false; !done; held = self->frame.rungs) {
        self->frame.rungs = ladder_rungs_to_ask(whole, capacity, held);
        assert_in_range(self->frame.rungs, held + 1, ladder_rungs(whole) + 1);
        cost.requests++;
        cost.plain = self->frame.rungs > ladder_rungs(whole);
        if (cost.plain) {
            cost.bits += code_describe(self->source)->payload_bits;
            break;
        }
        // The decoder gets no bit that was not asked for.
        cost.bits = ladder_bits(whole, self->frame.rungs);
        uint8_t *sent = bits_duplicate(all, cost.bits);
        self->frame.ladder = sent;
        done = trial_decode(self);
        free(sent);
    }
    free(all);
    return cost;
}
