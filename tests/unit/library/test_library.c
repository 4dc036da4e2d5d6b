// The public API as a C program sees it. tests/e2e/python checks its figures; this runs every path
// under the sanitizers, on arrays of exactly the stated sizes.
#include "support/testing.h"

#include "base/memory.h"
#include "base/numeric/random.h"

#include <bilayer/bilayer.h>
#include <math.h>
#include <string.h>

enum { FRAMES = 5 };

#define assert_ok(call) assert_string_equal((call) == BILAYER_OK ? "" : bilayer_error(), "")
#define assert_bad(call, words)                          \
    do {                                                 \
        assert_int_equal(call, BILAYER_BAD_INPUT);       \
        assert_non_null(strstr(bilayer_error(), words)); \
    } while (0)

static uint8_t *draw_bits(size_t count) {
    uint8_t *bits = NEW_ARRAY(uint8_t, count);
    for (size_t i = 0; i < count; i++)
        bits[i] = random_at(7, i) & 1;
    return bits;
}

// Sends frames at 25 dB, and checks every output of their decode.
static void carry(bilayer_code *code, const char *modem, const char *layer, const char *form) {
    size_t k = bilayer_code_k(code), n = bilayer_code_n(code), size = 0;
    unsigned each, dimensions;
    bilayer_codec *codec;
    assert_ok(bilayer_codec_create(code, NULL, &codec));
    assert_ok(bilayer_modem_shape(modem, &each, &dimensions));
    if (layer)
        assert_ok(bilayer_bin_size(code, layer, form, &size));
    size_t symbols = FRAMES * ((n + each - 1) / each);
    uint8_t *bits = draw_bits(FRAMES * k), *words = NEW_ARRAY(uint8_t, FRAMES * n),
            *bins = NEW_ARRAY(uint8_t, FRAMES * size), converged[FRAMES];
    float *samples = NEW_ARRAY(float, symbols *dimensions), *llr = NEW_ARRAY(float, FRAMES *n);
    float snr_db = 25;
    assert_ok(bilayer_encode(codec, FRAMES, bits, words));
    if (layer)
        assert_ok(bilayer_make_bins(codec, layer, form, FRAMES, words, bins));
    assert_ok(bilayer_modulate(modem, FRAMES, n, words, samples));
    assert_ok(bilayer_add_noise(symbols, dimensions, &snr_db, 1, 1, samples));
    assert_ok(bilayer_demap(modem, FRAMES, n, &snr_db, 1, samples, llr));
    llr[0] = words[0] ? -INFINITY : INFINITY;
    llr[n - 1] = 0;
    bilayer_batch batch = {.frames = FRAMES,
                           .llr = llr,
                           .bins = &(bilayer_bins){layer, form, bins},
                           .bin_count = layer != NULL,
                           .bits = NEW_ARRAY(uint8_t, FRAMES * k),
                           .words = NEW_ARRAY(uint8_t, FRAMES * n),
                           .bit_llr = NEW_ARRAY(float, FRAMES *k),
                           .word_llr = NEW_ARRAY(float, FRAMES *n),
                           .converged = converged};
    assert_ok(bilayer_decode(codec, &batch));
    assert_null(memchr(converged, 0, FRAMES));
    assert_memory_equal(batch.bits, bits, FRAMES * k);
    assert_memory_equal(batch.words, words, FRAMES * n);
    for (size_t i = 0; i < FRAMES * k; i++)
        assert_int_equal(batch.bit_llr[i] < 0, bits[i]);
    for (size_t i = 0; i < FRAMES * n; i++)
        assert_int_equal(batch.word_llr[i] < 0, words[i]);
    void *arrays[] = {bits,       words,       bins,          samples,       llr,
                      batch.bits, batch.words, batch.bit_llr, batch.word_llr};
    for (size_t i = 0; i < COUNT_OF(arrays); i++)
        free(arrays[i]);
    bilayer_codec_free(codec);
}

static void every_kind_of_code_carries_frames_also_after_an_export(void **state) {
    (void)state;
    static const struct {
        const char *name, *keys, *modem, *layer, *form;
    } cases[] = {
        {"nr", "{information_bits: 101, length: 311}", "64qam", "upper", NULL},
        {NULL, "{standard: nr, information_bits: 40, length: 700}", "qpsk", NULL, NULL},
        {"wifi", "{length: 648, rate: 5/6, shortened: [[1, 30]]}", "16qam", NULL, NULL},
        {"F", "length: 1000", "bpsk", "upper", "upper-bits"},
        {"F", "length: 1000", "bpsk", "upper", "upper-syndrome"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        bilayer_code *code, *copy;
        size_t size = 0;
        assert_ok(bilayer_code_open(cases[i].name, cases[i].keys, BILAYER_USE_CACHE, &code));
        assert_ok(bilayer_code_export(code, NULL, &size));
        char *bytes = NEW_ARRAY(char, size);
        assert_bad(bilayer_code_export(code, bytes, &(size_t){size - 1}), "room for");
        assert_ok(bilayer_code_export(code, bytes, &size));
        assert_bad(bilayer_code_import(bytes, size - 1, &copy), "the imported code");
        assert_ok(bilayer_code_import(bytes, size, &copy));
        assert_string_equal(bilayer_code_fingerprint(copy), bilayer_code_fingerprint(code));
        carry(copy, cases[i].modem, cases[i].layer, cases[i].form);
        free(bytes);
        bilayer_code_free(code);
        bilayer_code_free(copy);
    }
}

static const uint32_t STARTS[] = {0, 4, 8, 12}, HAMMING[] = {0, 1, 2, 4, 0, 1, 3, 5, 0, 2, 3, 6};

static void a_codec_outlives_its_code_and_decodes_toward_a_syndrome(void **state) {
    (void)state;
    bilayer_code *code;
    bilayer_codec *codec;
    uint32_t starts[4], ones[12];
    assert_ok(bilayer_code_from_matrix(3, 7, STARTS, HAMMING, NULL, &code));
    assert_ok(bilayer_code_matrix(code, starts, ones));
    assert_memory_equal(ones, HAMMING, sizeof ones);
    assert_ok(bilayer_codec_create(code, "reference", &codec));
    bilayer_code_free(code);
    uint8_t word[7] = {0, 1, 0, 0, 0, 0, 0}, sums[3], found[7];
    assert_ok(bilayer_syndrome(codec, 1, word, sums));
    assert_memory_equal(sums, ((uint8_t[]){1, 1, 0}), 3);
    assert_ok(bilayer_decode(codec, &(bilayer_batch){.frames = 1,
                                                     .llr = (float[]){5, 1, 5, 5, 5, 5, 5},
                                                     .syndromes = sums,
                                                     .words = found}));
    assert_memory_equal(found, word, 7);
    bilayer_codec_free(codec);
}

static void bad_codes_are_refused(void **state) {
    (void)state;
    bilayer_code *code;
    assert_bad(bilayer_code_open("A", NULL, 0, NULL), "is NULL");
    assert_bad(bilayer_code_open(NULL, NULL, 0, &code), "one of ensemble");
    assert_bad(bilayer_code_open("A", "lenth: 4000", 0, &code), "length");
    assert_bad(bilayer_code_open("A", "length: 3", 0, &code), "500");
    assert_bad(bilayer_code_open("A", "[1", 0, &code), "keys");
    assert_bad(bilayer_code_open("A", "4000", 0, &code), "as a map");
    assert_bad(bilayer_code_open("A", NULL, 8, &code), "flags");
    assert_bad(bilayer_code_open(NULL, "{fountain: true, rate: 0.5, length: 500}", 0, &code),
               "LDPC");
    assert_bad(bilayer_code_from_matrix(0, 7, STARTS, HAMMING, NULL, &code), "rows");
    assert_bad(bilayer_code_from_matrix(3, 6, STARTS, HAMMING, NULL, &code), "column 6");
    assert_bad(bilayer_code_from_matrix(1, 7, (uint32_t[]){0, 5}, HAMMING, NULL, &code), "twice");
    assert_bad(bilayer_code_from_matrix(2, 7, (uint32_t[]){0, 4, 2}, HAMMING, NULL, &code), "fall");
    assert_bad(bilayer_code_from_matrix(3, 7, STARTS, HAMMING, "punctured: [[1, 9]]", &code), "7");
    assert_bad(bilayer_code_from_matrix(3, 7, STARTS, HAMMING, "length: 7", &code), "fixed");
    assert_null(code);
    assert_int_equal(bilayer_code_n(NULL), 0);
    bilayer_code_free(NULL);
    bilayer_codec_free(NULL);
}

static void bad_frames_are_refused(void **state) {
    (void)state;
    bilayer_code *code;
    bilayer_codec *codec;
    uint8_t bits[64] = {0, 0, 0, 2}, zeros[64] = {0};
    float llr[64] = {NAN}, snr_db = 0;
    assert_ok(bilayer_code_open("nr", "{information_bits: 20, length: 40}", 0, &code));
    assert_bad(bilayer_codec_create(code, "best", &codec), "min-sum");
    assert_ok(bilayer_codec_create(code, "min-sum", &codec));
    assert_bad(bilayer_encode(NULL, 1, bits, bits), "codec is NULL");
    assert_bad(bilayer_encode(codec, 1, NULL, bits), "bits is NULL");
    assert_bad(bilayer_encode(codec, 1, bits, zeros), "0s and 1s");
    assert_bad(bilayer_encode(codec, SIZE_MAX, bits, zeros), "no memory");
    assert_ok(bilayer_encode(codec, 0, NULL, NULL));
    assert_bad(bilayer_syndrome(codec, 1, zeros, bits), "each bit once");
    assert_bad(bilayer_make_bins(codec, "lower", NULL, 1, zeros, bits), "upper");
    assert_bad(bilayer_make_bins(codec, "upper", "upper-bits", 1, zeros, bits), "parity");
    assert_bad(bilayer_make_bins(codec, "upper", NULL, 1, (uint8_t[40]){1}, bits), "not follow");
    assert_bad(bilayer_decode(codec, NULL), "batch is NULL");
    assert_bad(bilayer_decode(codec, &(bilayer_batch){.frames = 1, .llr = llr}), "NaN");
    assert_bad(bilayer_decode(codec, &(bilayer_batch){.max_iterations = 100001}), "100000");
    bilayer_bins twice[] = {{"upper", NULL, zeros}, {"upper", NULL, zeros}};
    assert_bad(bilayer_decode(codec, &(bilayer_batch){.bins = twice, .bin_count = 2}), "two bins");
    assert_bad(bilayer_modulate("8psk", 1, 4, zeros, llr), "16qam");
    assert_bad(bilayer_modulate("16qam", 1, 4, bits, llr), "0s and 1s");
    assert_bad(bilayer_add_noise(3, 1, &snr_db, 2, 0, llr), "equal runs");
    assert_bad(bilayer_add_noise(3, 3, &snr_db, 1, 0, llr), "dimensions");
    assert_bad(bilayer_demap("bpsk", 1, 4, &snr_db, 1, llr, llr + 4), "NaN");
    bilayer_codec_free(codec);
    bilayer_code_free(code);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_kind_of_code_carries_frames_also_after_an_export),
        cmocka_unit_test(a_codec_outlives_its_code_and_decodes_toward_a_syndrome),
        cmocka_unit_test(bad_codes_are_refused),
        cmocka_unit_test(bad_frames_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
