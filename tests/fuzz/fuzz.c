#include "fuzz/fuzz.h"

#include "base/memory.h"
#include "base/text.h"
#include "coding/code_parts.h"
#include "coding/storage/code_file.h"
#include "support/codec_trial.h"
#include "support/testing.h"

enum { SMALL_SIDE = 3000, SMALL_ONES = 20000 };

glob_t fuzz_find_samples(const fuzz_target *target) {
    char *pattern = string_format("%s/%s", SOURCE_DIR, target->samples);
    glob_t found;
    assert_int_equal(glob(pattern, GLOB_BRACE, NULL, &found), 0);
    free(pattern);
    return found;
}

bool fuzz_refused(const failure *why, const char *origin) {
    assert_contains(why->message, origin);
    assert_int_equal(why->status, STATUS_BAD_INPUT);
    return false;
}

char *fuzz_text(const char *origin, const uint8_t *bytes, size_t size) {
    failure why;
    char *text = text_decode(origin, bytes, size, &why);
    if (!text)
        fuzz_refused(&why, origin);
    return text;
}

static bool is_small(const qc_matrix *matrix) {
    uint64_t z = matrix->z;
    return matrix->rows * z <= SMALL_SIDE && matrix->columns * z <= SMALL_SIDE &&
           matrix->row_start[matrix->rows] * z <= SMALL_ONES;
}

bool fuzz_graph_is_small(const code_graph *graph) {
    for (unsigned i = 0; i < graph->layer_count; i++)
        if (graph->layers[i].syndrome_code && !is_small(graph->layers[i].syndrome_code))
            return false;
    return is_small(graph->matrix);
}

static void check_code_file(const code_graph *graph, payload_check check) {
    size_t size, size_again;
    uint8_t *bytes = code_file_format(graph, check, &size);
    failure why = {0};
    code_graph *copy = code_file_parse("saved", bytes, size, &check, &why);
    assert_string_equal(why.message, "");
    assert_non_null(copy);
    uint8_t *again = code_file_format(copy, check, &size_again);
    assert_int_equal(size_again, size);
    assert_memory_equal(again, bytes, size);
    code_graph_destroy(copy);
    free(bytes);
    free(again);
}

// Over a clean channel, with this forward mode on every layer that has it.
static void carry_frame(const code *source, codec *coder, bin_form forward) {
    const code_facts *facts = code_describe(source);
    codec_trial trial = trial_create(source, coder, 0);
    for (unsigned layer = 0; layer < facts->layer_count; layer++)
        if (code_bin_bits(source, (bin_kind){layer, forward}))
            trial_add_bin(&trial, layer, forward);
    trial.frame.max_iterations = 2;
    codec_decode(coder, &trial.frame, 1);
    // Punctured bits may stay unknown, and then a tiny code's short CRC may pass by chance.
    if (!facts->punctured_bits)
        assert_true(trial_delivered(&trial));
    trial_release(&trial);
}

// Where every bit of the word is sent, each new bit of the second word gives one of them back.
static void carry_redundancy(const code *source) {
    redundancy_plan plan;
    assert_true(
        code_plan_redundancy(source, (redundancy_request){-1, 0, -1}, &plan, &(failure){0}));
    bool decodes = redundancy_decodes_alone(source, plan);
    assert_true(decodes || code_describe(source)->punctured_bits);
}

void fuzz_use_graph(code_graph *graph, payload_check check) {
    if (!fuzz_graph_is_small(graph)) {
        code_graph_destroy(graph);
        return;
    }
    check_code_file(graph, check);
    failure why;
    code *source = code_from_graph(graph, check, &why);
    if (!source) {
        assert_int_equal(why.status, STATUS_BAD_INPUT);
        return;
    }
    codec *coder = codec_create(source, ALGORITHM_SUM_PRODUCT);
    for (bin_form forward = BIN_PARITY; forward <= BIN_UPPER_SYNDROME; forward++)
        carry_frame(source, coder, forward);
    codec_destroy(coder);
    carry_redundancy(source);
    code_destroy(source);
}
