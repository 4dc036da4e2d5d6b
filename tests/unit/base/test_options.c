#include "base/memory.h"
#include "base/options.h"
#include "support/testing.h"

#include <inttypes.h>
#include <string.h>
#include <unistd.h>

static bool echo(const arguments *given, failure *why) {
    uint64_t frames = 7;
    double loss = 0.5;
    const char *out;
    if (!arguments_count(given, "frames", 1, 1000, &frames, why) ||
        !arguments_number(given, "loss", -1, 1, &loss, why) ||
        !arguments_require(given, "out", &out, why))
        return false;
    printf("%s of %zu, out %s then %s, %" PRIu64 " frames, loss %g, json %d",
           arguments_operand(given, 0), arguments_operand_count(given),
           arguments_nth(given, "out", 0), out, frames, loss, arguments_has(given, "json"));
    return strcmp(out, "full") != 0 || fail_run(why, "the disk is full");
}

static const command ECHO = {
    .name = "echo",
    .operands = "FILE",
    .min_operands = 1,
    .max_operands = 2,
    .summary = "Repeats",
    .example = "echo a --out b",
    .options = (const option_spec[]){{"frames", "N", "How many"},
                                     {"loss", "P", "How lossy"},
                                     {"out", "DIR", "Where"},
                                     {"json", NULL, "As JSON"},
                                     {0}},
    .run = echo,
};

// Runs the command on the words of `line`, and checks its status and part of what it prints.
static void check_run(const char *line, int status, const char *part) {
    char *copy = string_copy(line), *words[16], printed[1024] = {0};
    int count = 0, out = dup(STDOUT_FILENO), errors = dup(STDERR_FILENO);
    for (char *rest = copy; rest;)
        words[count++] = strsep(&rest, " ");
    FILE *capture = tmpfile();
    fflush(stdout);
    dup2(fileno(capture), STDOUT_FILENO), dup2(fileno(capture), STDERR_FILENO);
    int ended = command_main(&ECHO, count, words);
    fflush(stdout);
    dup2(out, STDOUT_FILENO), dup2(errors, STDERR_FILENO);
    assert_true(pread(fileno(capture), printed, sizeof printed - 1, 0) > 0);
    close(out), close(errors), fclose(capture), free(copy);
    assert_contains(printed, part);
    assert_int_equal(ended, status);
}

static void options_and_operands_mix_in_any_order(void **unused) {
    (void)unused;
    check_run("a --out b", 0, "a of 1, out b then b, 7 frames, loss 0.5, json 0");
    check_run("--out=b --json a --frames 1e3 c --loss -0.25 --out d=e", 0,
              "a of 2, out b then d=e, 1000 frames, loss -0.25, json 1");
    check_run("--out b -- --help", 0, "--help of 1");
    check_run("-3.5 - --out b", 0, "-3.5 of 2");
}

static void bad_usage_names_its_mend(void **unused) {
    (void)unused;
    const char *const cases[][2] = {
        {"--out b", "missing FILE; for example: echo a --out b"},
        {"a", "--out is required"},
        {"a b c", "unexpected 'c'"},
        {"a --frame 3", "did you mean --frames?"},
        {"a -json", "did you mean --json?"},
        {"a --colour", "unknown option --colour; see 'echo --help'"},
        {"a --json=1", "--json takes no value"},
        {"a --out", "--out needs a value: DIR"},
        {"a --frames 0", "--frames takes a whole number from 1 to 1000, not '0'"},
        {"a --loss 0,5", "--loss takes a number from -1 to 1, not '0,5'"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        check_run(cases[i][0], STATUS_BAD_INPUT, cases[i][1]);
}

static void a_failure_sets_the_status(void **unused) {
    (void)unused;
    check_run("a --out full", STATUS_FAILED, "the disk is full");
}

static void help_wins_over_mistakes(void **unused) {
    (void)unused;
    check_run("--colour --help", 0, "Usage: echo FILE [OPTION]...");
    check_run("-h", 0, "--frames N              How many");
    check_run("--help", 0, "Example:\n  echo a --out b\n");
    check_run("--version", 0, "bilayer " BILAYER_VERSION);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(options_and_operands_mix_in_any_order),
        cmocka_unit_test(bad_usage_names_its_mend),
        cmocka_unit_test(a_failure_sets_the_status),
        cmocka_unit_test(help_wins_over_mistakes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
