// Code files and fingerprints.
#include "base/file.h"
#include "base/memory.h"
#include "coding/outer/crc.h"
#include "coding/storage/code_file.h"
#include "support/codec_trial.h"
#include "support/testing.h"

#include <math.h>
#include <string.h>

// Ensemble F at a length of 500, with an expurgated layer added.
#define SAMPLE SOURCE_DIR "/tests/samples/code-v1.code"

static void the_sample_of_version_1_keeps_its_meaning(void **state) {
    (void)state;
    code *source = open_code((code_spec){.file = SAMPLE});
    const code_facts *facts = code_describe(source);
    assert_int_equal(facts->length, 500);
    assert_int_equal(facts->outer_errors, 1);
    assert_string_equal(facts->layers[0].name, "upper");
    assert_near(facts->layers[0].threshold_db, 0.18, 0);
    assert_string_equal(facts->fingerprint, "e6bc40c12e8fdab5c8ebca381e679fa8");
    const bin_kind bins[] = {{0, BIN_UPPER_SYNDROME}, {1, BIN_PARITY}};
    assert_int_equal(count_delivered(source, (channel_state){.snr_db = 3}, bins, 2, 5), 5);
    code_destroy(source);
}

static void a_saved_code_is_the_same_code(void **state) {
    (void)state;
    const code_spec specs[] = {
        {.ensemble = "AE", .length = 1000},
        {.ensemble = "B", .length = 2000, .extra_parity = 50},
        {.matrix = SOURCE_DIR "/tests/samples/marks-v1.qc"},
    };
    char *path = scratch_path("saved.code");
    for (size_t i = 0; i < COUNT_OF(specs); i++) {
        failure why;
        code *built = open_code(specs[i]);
        assert_true(code_save(built, path, &why));
        code *loaded = open_code((code_spec){.file = path});
        const code_facts *before = code_describe(built), *after = code_describe(loaded);
        assert_string_equal(after->fingerprint, before->fingerprint);
        assert_int_equal(after->outer_bits, before->outer_bits);
        assert_memory_equal(&after->threshold_db, &before->threshold_db, sizeof(double));
        assert_string_equal(after->layers[0].name, before->layers[0].name);
        code_destroy(built);
        code_destroy(loaded);
    }
    free(path);
}

static void whatever_peers_must_share_changes_the_fingerprint(void **state) {
    (void)state;
    const code_spec specs[] = {
        {.ensemble = "A", .length = 600},
        {.ensemble = "A", .length = 700},
        {.ensemble = "A", .length = 600, .seed = 1},
        {.ensemble = "A", .length = 600, .extra_parity = 20},
        {.ensemble = "E", .length = 600},
        {.fountain = true, .length = 600, .rate = 0.5},
        {.fountain = true, .length = 600, .rate = 0.6},
        {.fountain = true, .length = 600, .rate = 0.5, .seed = 1},
        {.fountain = true, .length = 600, .rate = 0.5, .extra_parity = 20},
    };
    code_facts seen[COUNT_OF(specs)];
    for (size_t i = 0; i < COUNT_OF(specs); i++) {
        code *source = open_code(specs[i]);
        seen[i] = *code_describe(source);
        for (size_t j = 0; j < i; j++)
            assert_string_not_equal(seen[i].fingerprint, seen[j].fingerprint);
        code_destroy(source);
    }
}

static void assert_refused(const uint8_t *bytes, size_t size, const char *cause) {
    failure why;
    payload_check check;
    assert_null(code_file_parse("my.code", bytes, size, &check, &why));
    assert_int_equal(why.status, STATUS_BAD_INPUT);
    assert_contains(why.message, "my.code");
    assert_contains(why.message, cause);
}

static uint8_t *read_sample(size_t *size) {
    failure why;
    char *bytes = file_read(SAMPLE, CODE_FILE_MAX_BYTES, size, &why);
    assert_non_null(bytes);
    return (uint8_t *)bytes;
}

static void every_cut_and_every_damaged_byte_is_noticed(void **state) {
    (void)state;
    size_t size;
    uint8_t *bytes = read_sample(&size);
    for (size_t i = 0; i < size; i++) {
        bool in_magic = i < CODE_FILE_MAGIC_BYTES, in_version = i < CODE_FILE_MAGIC_BYTES + 4;
        assert_refused(bytes, i, in_magic ? "not a code file" : "cut off");
        bytes[i] ^= 2;
        assert_refused(bytes, size,
                       in_magic     ? "not a code file"
                       : in_version ? "this program reads up to version 2"
                                    : "damaged");
        bytes[i] ^= 2;
    }
    free(bytes);
}

static void counts_are_checked_before_memory_is_taken(void **state) {
    (void)state;
    enum { Z = 24, ROWS = 28, COLUMNS = 32, EDGES = 36, FIRST_DEGREE = 40 };
    const struct {
        size_t offset;
        uint32_t value;
        const char *cause;
    } cases[] = {
        {Z, 0, "the circulant size is 0"},
        {Z, 4000000, "the count of block rows"},
        {ROWS, 900000, "too short for 900000 rows"},
        {COLUMNS, UINT32_MAX, "the count of block columns is 4294967295"},
        {EDGES, 9000000, "too short"},
        {FIRST_DEGREE, UINT32_MAX, "a row's degree"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        size_t size;
        uint8_t *bytes = read_sample(&size);
        memcpy(bytes + cases[i].offset, &cases[i].value, sizeof(uint32_t));
        uint64_t checksum = crc64(bytes, size - sizeof checksum);
        memcpy(bytes + size - sizeof checksum, &checksum, sizeof checksum);
        assert_refused(bytes, size, cases[i].cause);
        free(bytes);
    }
}

// Spoils the sample's graph in one way and returns what the reader should say; NULL past the last.
static const char *spoil(code_graph *graph, unsigned way) {
    graph_layer *upper = &graph->layers[0], *extra = &graph->layers[1];
    qc_edge *edges = graph->matrix->edges;
    switch (way) {
    case 0:
        edges[0].column = graph->matrix->columns;
        return "an edge's column";
    case 1:
        edges[0].shift = graph->matrix->z;
        return "an edge's shift";
    case 2:
        edges[2] = edges[0];
        return "block row 0 has the same edge twice";
    case 3:
        graph->base_rows--;
        return "neither to the base code nor to a layer";
    case 4:
        extra->count++;
        return "layer 2: its count of blocks";
    case 5:
        upper->syndrome_code->z++;
        return "layer 1: its syndrome code does not fit";
    case 6:
        upper->name[1] = '<';
        return "only letters";
    case 7:
        memcpy(extra->name, upper->name, NAME_SIZE);
        return "two layers are called upper";
    case 8:
        *extra = (graph_layer){.name = "x", .kind = upper->kind, .first = upper->first, .count = 1};
        return "layers upper and x overlap";
    case 9:
        graph->threshold_db = INFINITY;
        return "a threshold is inf dB";
    default:
        return NULL;
    }
}

static void a_senseless_graph_with_a_right_checksum_is_refused(void **state) {
    (void)state;
    const char *cause = "";
    for (unsigned way = 0; cause; way++) {
        failure why;
        payload_check check;
        code_graph *graph = code_file_read(SAMPLE, &check, &why);
        assert_non_null(graph);
        cause = spoil(graph, way);
        size_t size;
        uint8_t *bytes = code_file_format(graph, check, &size);
        if (cause)
            assert_refused(bytes, size, cause);
        free(bytes);
        code_graph_destroy(graph);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_sample_of_version_1_keeps_its_meaning),
        cmocka_unit_test(a_saved_code_is_the_same_code),
        cmocka_unit_test(whatever_peers_must_share_changes_the_fingerprint),
        cmocka_unit_test(every_cut_and_every_damaged_byte_is_noticed),
        cmocka_unit_test(counts_are_checked_before_memory_is_taken),
        cmocka_unit_test(a_senseless_graph_with_a_right_checksum_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
