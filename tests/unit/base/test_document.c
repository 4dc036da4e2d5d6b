#include "base/document/document.h"
#include "base/memory.h"
#include "base/numeric/random.h"
#include "support/testing.h"

#include <stdio.h>
#include <string.h>

static document *parse(const char *text) {
    failure why;
    document *tree = document_parse("a.yaml", text, &why);
    if (!tree)
        fail_msg("%s: %s", text, why.message);
    return tree;
}

static void expect_tree(const char *text, const char *expected) {
    document *tree = parse(text);
    char *line = document_format(tree, true);
    assert_string_equal(line, expected);
    free(line);
    document_destroy(tree);
}

static void expect_refusal(const char *text, const char *part) {
    failure why;
    assert_null(document_parse("a.yaml", text, &why));
    assert_int_equal(why.status, STATUS_BAD_INPUT);
    assert_contains(why.message, part);
}

static void every_syntax_gives_the_same_tree(void **state) {
    (void)state;
    const char *tree = "{a: {x: 1, y: [2, no]}}";
    expect_tree("a:\n  x: 1\n  y:\n  - 2\n  - no\n", tree);
    expect_tree("{\"a\": {\"x\": 1, \"y\": [2, \"no\"]}}", tree);
    expect_tree("---\na: {x: '1', y: [2, no]} # note\n---\n", tree);
    expect_tree("# f\xc2\x81r\na: {x: 1, y: [2, no]}", tree);
    expect_tree("", "null");
    expect_tree("{a: ~, b: , null: 'null'}", "{a: null, b: null, \"null\": \"null\"}");
}

static void merges_yield_to_own_and_earlier_keys(void **state) {
    (void)state;
    expect_tree("[&a {x: 1, y: 1}, &b {y: 2, z: 2}, {<<: [*a, *b], x: 3}]",
                "[{x: 1, y: 1}, {y: 2, z: 2}, {x: 3, y: 1, z: 2}]");
}

static void mistakes_get_line_and_mend(void **state) {
    (void)state;
    expect_refusal("a: 1\nb: 2\na: 3\n", "a.yaml:3: duplicate key 'a' (first on line 1)");
    expect_refusal("a:\n\tb: 1\n", "indent with spaces");
    expect_refusal("```yaml\na: 1\n```\n", "Markdown");
    expect_refusal("a:\u00a0b\nc: 1\n", "no-break");
    expect_refusal("a: 1\nb: *c\n", "a.yaml:2: *c has no anchor");
    expect_refusal("a: &a [*a]\n", "has no anchor");
    expect_refusal("a: 1\n---\nb: 2\n", "a.yaml:3: a second document");
    expect_refusal("a: {b: 1\nc: 2\n", "not valid YAML");
    expect_refusal("{a: 2,5, b: 3,5}", "decimal comma");
    expect_refusal("a: \"C:\\data\"\n", "single quotes");
    expect_refusal("a: \"x\\0y\"\n", "NUL");
    expect_refusal("[1]: 2\n", "a key must be plain text");
    expect_refusal("{<<: 1}", "merges maps only");
}

static void depth_and_expansion_are_limited(void **state) {
    (void)state;
    char text[2000] = {0};
    memset(text, '[', DOCUMENT_MAX_DEPTH + 2);
    expect_refusal(text, "levels deep");
    size_t used = (size_t)snprintf(text, sizeof text, "- &a0 %01000d\n", 0);
    for (int level = 1; level < 20; level++)
        used += (size_t)snprintf(text + used, sizeof text - used, "- &a%d [*a%d, *a%d, *a%d]\n",
                                 level, level - 1, level - 1, level - 1);
    expect_refusal(text, "too large");
}

static void any_text_survives_formatting(void **state) {
    (void)state;
    static const char *const pieces[] = {
        "a", " ", ":", "#",  "\n", "\t", "\"",     "'",        "\\",     "-",      "[",    "}",
        ",", "&", "*", "<<", "~",  ".",  "\u00e9", "\xc2\x85", "\u2028", "\ufeff", "\x01", "null"};
    random_stream stream = {1, 0};
    for (int round = 0; round < 2000; round++) {
        char text[64] = "", *end = text;
        for (uint32_t count = random_below(&stream, 5); count > 0; count--)
            end = stpcpy(end, pieces[random_below(&stream, COUNT_OF(pieces))]);
        document *map = parse("{}"), *value = document_create(DOC_SCALAR, map);
        value->text = string_copy(text);
        document_append(map, text, value);
        char *formatted = document_format(map, round % 2);
        document *again = parse(formatted);
        assert_non_null(document_get(again, text));
        assert_string_equal(document_get(again, text)->text, text);
        document_destroy(again);
        document_destroy(map);
        free(formatted);
    }
}

static void values_are_read_strictly(void **state) {
    (void)state;
    document *map = parse("n: 1e5\nf: flase\nd: 3 dB\nc: 2,5\nw: Min-Sum\nl: [1]\n");
    static const char *const words[] = {"sum-product", "min-sum", NULL};
    failure why;
    uint64_t count = 7;
    double number = 0;
    bool flag;
    int word = 0;
    assert_true(document_count(document_get(map, "absent"), 0, 9, &count, &why));
    assert_int_equal(count, 7);
    assert_true(document_count(document_get(map, "n"), 0, 100000, &count, &why));
    assert_int_equal(count, 100000);
    assert_false(document_count(document_get(map, "n"), 0, 99999, &count, &why));
    assert_false(document_flag(document_get(map, "f"), &flag, &why));
    assert_contains(why.message, "a.yaml:2: f must be true or false");
    assert_true(document_number(document_get(map, "d"), "dB", 0, 9, &number, &why));
    assert_near(number, 3, 0);
    assert_false(document_number(document_get(map, "c"), NULL, 0, 99, &number, &why));
    assert_contains(why.message, "decimal comma");
    assert_true(document_choice(document_get(map, "w"), words, &word, &why));
    assert_int_equal(word, 1);
    assert_false(document_choice(document_get(map, "l"), words, &word, &why));
    assert_contains(why.message, "not a list");
    document_destroy(map);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_syntax_gives_the_same_tree),
        cmocka_unit_test(merges_yield_to_own_and_earlier_keys),
        cmocka_unit_test(mistakes_get_line_and_mend),
        cmocka_unit_test(depth_and_expansion_are_limited),
        cmocka_unit_test(any_text_survives_formatting),
        cmocka_unit_test(values_are_read_strictly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
