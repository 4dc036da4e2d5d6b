#include "base/memory.h"
#include "base/text.h"
#include "support/testing.h"

typedef struct {
    const char *bytes;
    size_t size;
} byte_string;

#define BYTES(literal) \
    { literal, sizeof(literal) - 1 }

static void every_encoding_gives_the_same_text(void **unused) {
    (void)unused;
    const byte_string forms[] = {
        BYTES("ab\n\u00e9\n"),
        BYTES("\ufeffab\r\n\u00e9\r\n"),
        BYTES("ab\r\xe9\r\x1a"),
        BYTES("\xff\xfe"
              "a\0b\0\r\0\n\0\xe9\0\n\0"),
        BYTES("\xfe\xff\0a\0b\0\n\0\xe9\0\n"),
        BYTES("a\0b\0\n\0\xe9\0\n\0"),
        BYTES("\0a\0b\0\n\0\xe9\0\n"),
        BYTES("\xff\xfe\0\0a\0\0\0b\0\0\0\n\0\0\0\xe9\0\0\0\n\0\0\0"),
    };
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        failure why;
        char *text = text_decode("t", forms[i].bytes, forms[i].size, &why);
        assert_non_null(text);
        assert_string_equal(text, "ab\n\u00e9\n");
        free(text);
    }
}

static void legacy_bytes_may_mix_with_utf8(void **unused) {
    (void)unused;
    failure why;
    char *text = text_decode("t", "\x80\u20ac\x81\x80", 6, &why);
    assert_string_equal(text, "\u20ac\u20ac?\u20ac");
    free(text);
    text = text_decode("t", "", 0, &why);
    assert_string_equal(text, "");
    free(text);
}

static void binary_data_is_refused(void **unused) {
    (void)unused;
    const byte_string forms[] = {BYTES("PK\3\4\0\0"), BYTES("\xff\xfez\0z"),
                                 BYTES("\xff\xfez\0\0\0z\0")};
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        failure why;
        assert_null(text_decode("t.csv", forms[i].bytes, forms[i].size, &why));
        assert_int_equal(why.status, STATUS_BAD_INPUT);
        assert_contains(why.message, "t.csv is not a text file");
    }
}

static void numbers_read_as_people_type_them(void **unused) {
    (void)unused;
    const struct {
        const char *text;
        double value;
    } cases[] = {
        {"1e5", 100000}, {"100_000", 100000},         {"010", 10},        {"3 dB", 3}, {"3DB", 3},
        {" +.5\t", 0.5}, {"\u22122.5\u00a0dB", -2.5}, {"1e\u22122", 0.01}};
    double value;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_true(text_number(cases[i].text, "dB", &value));
        assert_near(value, cases[i].value, 0);
    }
    const char *const wrong[] = {"",      "dB", "2,5", "1 000", "0x10", "nan",  "inf",
                                 "1e999", "1e", "--1", "1_",    "3 ms", "3 dBm"};
    for (size_t i = 0; i < COUNT_OF(wrong); i++)
        assert_false(text_number(wrong[i], "dB", &value));
    assert_false(text_number("3 dB", NULL, &value));
}

static void counts_are_exact(void **unused) {
    (void)unused;
    uint64_t value;
    assert_true(text_count("18446744073709551615", &value) && value == UINT64_MAX);
    assert_true(text_count("9_007_199_254_740_993", &value) && value == (UINT64_C(1) << 53) + 1);
    assert_true(text_count("1.5e3", &value) && value == 1500);
    const char *const wrong[] = {"18446744073709551616", "-1", "1.5", "1e19", ""};
    for (size_t i = 0; i < COUNT_OF(wrong); i++)
        assert_false(text_count(wrong[i], &value));
    assert_int_equal(value, 1500);
}

static void only_near_words_are_suggested(void **unused) {
    (void)unused;
    const char *const words[] = {"snr_db", "frames", "fading", "to", NULL};
    assert_string_equal(text_suggest("snr", words), "snr_db");
    assert_string_equal(text_suggest("Farmes", words), "frames");
    assert_null(text_suggest("colour", words));
    assert_null(text_suggest("xy", words));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_encoding_gives_the_same_text),
        cmocka_unit_test(legacy_bytes_may_mix_with_utf8),
        cmocka_unit_test(binary_data_is_refused),
        cmocka_unit_test(numbers_read_as_people_type_them),
        cmocka_unit_test(counts_are_exact),
        cmocka_unit_test(only_near_words_are_suggested),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
