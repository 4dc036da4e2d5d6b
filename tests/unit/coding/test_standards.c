// The NR and Wi-Fi codes, against a second implementation that follows the standard's text bit by
// bit. The digests pin the tables: they come from a build whose words matched outside vectors.
#include "base/memory.h"
#include "base/numeric/random_bits.h"
#include "coding/standards/tables.h"
#include "support/codec_trial.h"
#include "support/testing.h"

#include <string.h>

enum { FILLER = 2, MOST_BITS = 68 * 384 };

static const uint32_t SET_BASES[NR_LIFTING_SETS] = {2, 3, 5, 7, 9, 11, 13, 15};

typedef struct {
    code *source;
    codec *coder;
    uint8_t *information, *word;
    const uint8_t *sent;
} encoded;

static encoded encode(code_spec spec) {
    encoded self = {.source = open_code(spec)};
    const code_facts *facts = code_describe(self.source);
    self.coder = codec_create(self.source, ALGORITHM_SUM_PRODUCT);
    self.information = bits_create(facts->information_bits);
    self.word = bits_create(facts->word_bits);
    random_bits(facts->information_bits, self.information, facts->information_bits);
    codec_encode_information(self.coder, self.information, self.word);
    self.sent = codec_transmitted(self.coder, self.word);
    return self;
}

static void release(encoded *self) {
    free(self->information);
    free(self->word);
    codec_destroy(self->coder);
    code_destroy(self->source);
}

static code_spec nr(uint32_t base_graph, uint32_t z, uint32_t k, uint32_t length) {
    return (code_spec){.standard = STANDARD_NR,
                       .base_graph = base_graph,
                       .lifting = z,
                       .information_bits = k,
                       .length = length};
}

// The standard's whole word, a byte for each bit, from one pass through the circular buffer.
static uint64_t whole_word(uint32_t base_graph, uint32_t z, uint32_t k, uint8_t *word) {
    const nr_base_graph *table = &NR_BASE_GRAPHS[base_graph - 1];
    uint32_t parity = table->information_columns * z, length = k - 2 * z + table->rows * z;
    encoded made = encode(nr(base_graph, z, k, length));
    for (uint32_t bit = 0, next = 0; bit < parity + table->rows * z; bit++) {
        if (bit >= k && bit < parity)
            word[bit] = FILLER;
        else
            word[bit] = bit < 2 * z ? bits_get(made.information, bit) : bits_get(made.sent, next++);
        assert_true(bit >= k || word[bit] == bits_get(made.information, bit));
    }
    uint64_t digest = random_digest(0, made.sent, bits_bytes(length));
    release(&made);
    return digest;
}

static void assert_meets_every_check(const nr_base_graph *table, unsigned set, uint32_t z,
                                     const uint8_t *word) {
    uint8_t *sums = NEW_ARRAY(uint8_t, (size_t)table->rows * z);
    for (const nr_entry *at = table->entries; at < table->entries + table->entry_count; at++)
        for (uint32_t i = 0; i < z; i++)
            sums[at->row * z + i] ^= word[at->column * z + (i + at->shift[set]) % z] == 1;
    assert_null(memchr(sums, 1, (size_t)table->rows * z));
    free(sums);
}

static void nr_encodes_at_every_lifting_size(void **state) {
    (void)state;
    static uint8_t word[MOST_BITS];
    uint64_t digest = 0;
    unsigned sizes = 0;
    for (uint32_t graph = 1; graph <= 2; graph++)
        for (unsigned set = 0; set < NR_LIFTING_SETS; set++)
            for (uint32_t z = SET_BASES[set]; z <= 384; z *= 2, sizes++) {
                const nr_base_graph *table = &NR_BASE_GRAPHS[graph - 1];
                uint32_t full = table->information_columns * z;
                digest = random_at(digest, whole_word(graph, z, full, word));
                assert_meets_every_check(table, set, z, word);
                whole_word(graph, z, full - 2 * z - 1, word);
                assert_meets_every_check(table, set, z, word);
            }
    assert_int_equal(sizes, 2 * 51);
    assert_int_equal(digest, 0x97d8e4b357cad7b4);
}

// Section 5.4.2.1. Returns where it stopped.
static uint32_t assert_selected(const uint8_t *buffer, uint32_t size, uint32_t at,
                                const uint8_t *bits, uint32_t count) {
    for (uint32_t i = 0; i < count; at = (at + 1) % size)
        if (buffer[at] != FILLER)
            assert_true(bits_get(bits, i++) == buffer[at]);
    return at;
}

static void nr_sends_the_standards_bits_for_every_version(void **state) {
    (void)state;
    static const uint32_t starts[2][4] = {{0, 17, 33, 56}, {0, 13, 25, 43}}, columns[2] = {66, 50};
    // With no fillers, with some, with fillers where version 1 starts, and with repetition.
    static const uint32_t cases[][4] = {{1, 10, 220, 330}, {1, 10, 201, 333}, {1, 6, 100, 130},
                                        {1, 5, 107, 999},  {2, 13, 130, 260}, {2, 64, 500, 1000},
                                        {2, 2, 11, 300}};
    static uint8_t word[MOST_BITS];
    uint8_t *further = bits_create(MOST_BITS);
    for (size_t i = 0; i < COUNT_OF(cases) * 4; i++) {
        uint32_t graph = cases[i / 4][0], z = cases[i / 4][1], size = columns[graph - 1] * z;
        code_spec spec = nr(graph, z, cases[i / 4][2], cases[i / 4][3]);
        spec.rv = i % 4;
        whole_word(graph, z, spec.information_bits, word);
        encoded made = encode(spec);
        const uint8_t *buffer = word + (size_t)2 * z;
        uint32_t stop =
            assert_selected(buffer, size, starts[graph - 1][spec.rv] * z, made.sent, spec.length);
        for (int rv = -1; rv < 4; rv++) {
            redundancy_plan plan;
            assert_true(code_plan_redundancy(made.source, (redundancy_request){-1, 777, rv}, &plan,
                                             &(failure){0}));
            codec_redundancy(made.coder, made.word, plan, further);
            assert_selected(buffer, size, rv < 0 ? stop : starts[graph - 1][rv] * z, further, 777);
        }
        release(&made);
    }
    free(further);
}

static void nr_picks_the_standards_graph_and_lifting(void **state) {
    (void)state;
    // k, length, base graph, lifting size
    static const uint32_t cases[][4] = {
        {64, 128, 2, 11},     {192, 400, 2, 32},     {193, 400, 2, 26},     {292, 300, 2, 40},
        {293, 300, 1, 14},    {560, 1200, 2, 72},    {561, 1200, 2, 64},    {640, 1280, 2, 72},
        {641, 1280, 2, 72},   {670, 1000, 2, 72},    {671, 1000, 1, 32},    {3824, 7648, 2, 384},
        {3825, 7650, 1, 176}, {3840, 15360, 2, 384}, {3841, 20000, 1, 176}, {8448, 12672, 1, 384}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        code *source = open_code(nr(0, 0, cases[i][0], cases[i][1]));
        assert_int_equal(code_get_graph(source)->nr.base_graph, cases[i][2]);
        assert_int_equal(code_get_graph(source)->nr.lifting, cases[i][3]);
        assert_int_equal(code_describe(source)->information_bits, cases[i][0]);
        code_destroy(source);
    }
}

static void nr_decodes_only_the_rows_that_were_sent(void **state) {
    (void)state;
    // rv, length, rows. Version 3 sends the last 7 rows, then 512 information bits and the core.
    static const uint32_t cases[][3] = {
        {0, 640, 4}, {0, 1280, 12}, {0, 1281, 13}, {3, 1216, 11}, {0, 9000, 42}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        code_spec spec = nr(2, 64, 640, cases[i][1]);
        spec.rv = cases[i][0];
        code *source = open_code(spec);
        assert_int_equal(code_describe(source)->checks, cases[i][2] * 64);
        if (i)
            assert_int_equal(count_delivered(source, (channel_state){.snr_db = 6}, NULL, 0, 3), 3);
        code_destroy(source);
    }
}

static void repeated_bits_add_up(void **state) {
    (void)state;
    code *once = open_code(nr(2, 10, 100, 500)), *four_times = open_code(nr(2, 10, 100, 2000));
    assert_true(count_delivered(once, (channel_state){.snr_db = -7}, NULL, 0, 20) <= 2);
    assert_int_equal(count_delivered(four_times, (channel_state){.snr_db = -7}, NULL, 0, 20), 20);
    code_destroy(once);
    code_destroy(four_times);
}

static void the_layer_of_nr_is_its_next_parity_bits(void **state) {
    (void)state;
    static uint8_t word[MOST_BITS];
    whole_word(2, 64, 640, word);
    code_spec spec = nr(2, 64, 640, 1280);
    spec.extra_parity = 300;
    encoded made = encode(spec);
    const bin_kind parity = {0, BIN_PARITY};
    assert_int_equal(code_bin_bits(made.source, parity), 320);
    uint8_t *bin = bits_create(320);
    codec_bin(made.coder, made.word, parity, bin);
    assert_selected(word, MOST_BITS, 128 + 1280, bin, 320);
    assert_int_equal(count_delivered(made.source, (channel_state){.snr_db = -1}, NULL, 0, 20), 0);
    assert_true(count_delivered(made.source, (channel_state){.snr_db = -1}, &parity, 1, 20) >= 18);
    free(bin);
    release(&made);
}

static void wifi_has_twelve_systematic_codes(void **state) {
    (void)state;
    static const uint32_t twelfths[] = {6, 8, 9, 10};
    uint64_t digest = 0;
    for (uint32_t length = 648; length <= 1944; length += 648)
        for (size_t i = 0; i < COUNT_OF(twelfths); i++) {
            encoded made = encode((code_spec){
                .standard = STANDARD_WIFI, .length = length, .rate = twelfths[i] / 12.0});
            uint32_t k = length / 12 * twelfths[i];
            assert_int_equal(code_describe(made.source)->information_bits, k);
            assert_int_equal(bits_distance(made.sent, made.information, k), 0);
            assert_int_equal(
                count_delivered(made.source, (channel_state){.snr_db = 7.5}, NULL, 0, 3), 3);
            digest = random_digest(digest, made.sent, length / 8);
            release(&made);
        }
    assert_int_equal(digest, 0x82abc558cfe04a90);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nr_encodes_at_every_lifting_size),
        cmocka_unit_test(nr_sends_the_standards_bits_for_every_version),
        cmocka_unit_test(nr_picks_the_standards_graph_and_lifting),
        cmocka_unit_test(nr_decodes_only_the_rows_that_were_sent),
        cmocka_unit_test(repeated_bits_add_up),
        cmocka_unit_test(the_layer_of_nr_is_its_next_parity_bits),
        cmocka_unit_test(wifi_has_twelve_systematic_codes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
