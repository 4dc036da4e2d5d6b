#include "base/bits.h"
#include "base/memory.h"
#include "base/numeric/random.h"
#include "coding/code_parts.h"
#include "support/codec_trial.h"
#include "support/testing.h"

#include <math.h>
#include <string.h>

static const bin_kind fresh_parities = {0, BIN_PARITY};

static channel_state erasing(double probability) {
    return (channel_state){.erases = true, .erasure = probability};
}

// The margin is 3.8 standard deviations of the count of erasures, so one frame in 10,000 fails.
static void the_relay_channel_carries_nearly_its_capacity(void **state) {
    (void)state;
    code *source = open_code(
        (code_spec){.fountain = true, .rate = 0.72, .length = 4000, .extra_parity = 1000});
    const double relay_rate = 0.25, capacity = relay_rate + (1 - 0.5);
    assert_int_equal(code_bin_bits(source, fresh_parities), 1000);
    assert_int_equal(code_bin_bits(source, (bin_kind){0, BIN_UPPER_BITS}), 0);
    assert_true(code_describe(source)->net_rate > 0.94 * capacity);
    assert_near(code_needed_capacity(source, &fresh_parities, 1), 0.72 - relay_rate, 1e-9);
    assert_in_range(count_delivered(source, erasing(0.25), NULL, 0, 100), 99, 100);
    assert_in_range(count_delivered(source, erasing(0.5), &fresh_parities, 1, 100), 99, 100);
    assert_int_equal(count_delivered(source, erasing(0.5), NULL, 0, 20), 0);
    assert_int_equal(count_delivered(source, erasing(0.57), &fresh_parities, 1, 20), 0);
    code_destroy(source);
}

// Plain Gaussian elimination over the precode and the parities that were heard.
static bool has_full_rank(const fountain *graph, const int16_t *llr) {
    size_t width = bits_bytes(graph->variables), rank = 0;
    uint8_t *pivots = NEW_ARRAY(uint8_t, graph->variables * width);
    uint8_t *sum = bits_create(graph->variables);
    for (uint32_t row = 0; row < graph->precode_rows + graph->length; row++) {
        if (row >= graph->precode_rows && !llr[row - graph->precode_rows])
            continue;
        memset(sum, 0, width);
        for (uint32_t e = graph->row_start[row]; e < graph->row_start[row + 1]; e++)
            bits_flip(sum, graph->row_variables[e]);
        for (size_t i = 0; i < graph->variables; i++) {
            uint8_t *pivot = pivots + i * width;
            if (!bits_get(sum, i))
                continue;
            if (!bits_get(pivot, i)) {
                memcpy(pivot, sum, width);
                rank++;
            }
            bits_xor(sum, 0, pivot, 0, graph->variables);
        }
    }
    free(pivots);
    free(sum);
    return rank == graph->variables;
}

static void it_decodes_exactly_when_the_equations_suffice(void **state) {
    (void)state;
    enum { INFORMATION = 200, LENGTH = 400, FRAMES = 120 };
    code *source = open_code((code_spec){.fountain = true, .rate = 0.5, .length = LENGTH});
    codec *coder = codec_create(source, ALGORITHM_SUM_PRODUCT);
    random_stream random = {.key = 1};
    unsigned delivered = 0;
    for (unsigned number = 0; number < FRAMES; number++) {
        codec_trial trial = trial_create(source, coder, number);
        for (unsigned heard = LENGTH; heard > INFORMATION - 1 + number % 8;) {
            int16_t *symbol = &trial.llr[random_below(&random, LENGTH)];
            heard -= *symbol != 0;
            *symbol = 0;
        }
        assert_int_equal(trial_decode(&trial), has_full_rank(source->fountain, trial.llr));
        delivered += trial.frame.decoded;
        trial_release(&trial);
    }
    assert_in_range(delivered, FRAMES / 4, FRAMES * 7 / 8);
    codec_destroy(coder);
    code_destroy(source);
}

static void elimination_spans_several_words(void **state) {
    (void)state;
    code *source = open_code((code_spec){.fountain = true, .rate = 0.998, .length = 20000});
    codec *coder = codec_create(source, ALGORITHM_SUM_PRODUCT);
    codec_trial trial = trial_create(source, coder, 0);
    assert_true(trial_decode(&trial));
    assert_true(trial.frame.iterations >= 4); // peeling, two words or more, and the last pass
    trial.llr[7] = (int16_t)-trial.llr[7];
    assert_false(trial_decode(&trial));
    trial_release(&trial);
    codec_destroy(coder);
    code_destroy(source);
}

static void an_automatic_length_holds_the_payload(void **state) {
    (void)state;
    for (uint32_t bits = 0; bits < 400; bits += 13) {
        code *source =
            open_code((code_spec){.fountain = true, .rate = 0.37, .min_payload_bits = bits});
        assert_in_range(code_describe(source)->payload_bits, bits ? bits : 8, bits + 8);
        code_destroy(source);
    }
}

static void bad_sizes_are_refused(void **state) {
    (void)state;
    const struct {
        code_spec spec;
        const char *cause;
    } cases[] = {
        {{.rate = 0, .length = 1000}, "a rate above 0 and at most 1, not 0"},
        {{.rate = 1.5, .length = 1000}, "not 1.5"},
        {{.rate = NAN, .length = 1000}, "a rate above 0"},
        {{.rate = 0.5, .length = 100}, "this one has 50"},
        {{.rate = 0.5, .length = UINT32_MAX}, "at most 1000000 bits"},
        {{.rate = 1e-300, .min_payload_bits = 8}, "at most 1000000 bits"},
        {{.rate = 0.5, .length = 1000, .extra_parity = UINT32_MAX}, "at most 1000000 bits"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        code_spec spec = cases[i].spec;
        spec.fountain = true;
        failure why;
        assert_null(code_open(&spec, &why));
        assert_int_equal(why.status, STATUS_BAD_INPUT);
        assert_contains(why.message, cases[i].cause);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_relay_channel_carries_nearly_its_capacity),
        cmocka_unit_test(it_decodes_exactly_when_the_equations_suffice),
        cmocka_unit_test(elimination_spans_several_words),
        cmocka_unit_test(an_automatic_length_holds_the_payload),
        cmocka_unit_test(bad_sizes_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
