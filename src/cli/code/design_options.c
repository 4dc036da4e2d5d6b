#include "cli/code/design_options.h"

#include "base/cpu.h"
#include "base/memory.h"
#include "cli/commands/commands.h"
#include "coding/construct/construct.h"

#include <math.h>
#include <string.h>
#include <strings.h>

enum { LARGEST_BIT_DEGREE = 200, KIND_UNSET = -1, LADDER_LENGTH = 50000 };

// Those before "out" shape the result.
const option_spec design_options[] = {
    {"kind", "KIND", "conventional, expurgated or lengthened (default: best)"},
    {"rates", "LOW,HIGH", "The rates at the destination and at the relay"},
    {"snrs", "LOW,HIGH", "Or their SNRs in dB, for the highest rates"},
    {"base", "NAME-OR-FILE", "Keep this ensemble, and add a layer to it"},
    {"ladder", "NAME-OR-FILE", "Keep this ensemble, and design its rateless ladder"},
    {"length", "N", "With --ladder: measure on so many bits (default 50000)"},
    {"method", "METHOD", "joint (default), or paper for Razaghi and Yu's"},
    {"max-degree", "N", "The most checks of a bit in a layer (default 20)"},
    {"max-degree-2", "SHARE", "The largest share of bits of degree 2 (default 1)"},
    {"stability", "FACTOR", "The largest stability factor (default 1)"},
    {"iterations", "N", "The flooding iterations to design for (default 1000)"},
    {"split", "DEGREE,...", "Give bits from each degree on their own edge type"},
    {"starts", "N", "First drafts for each kind, 1 to 8 (default 2)"},
    {"out", "FILE", "Write the ensemble to this file"},
    {"description", "TEXT", "A line about it, kept in the file"},
    {"threads", "N", "Use this many threads (default: all cores)"},
    JSON_OPTION,
    {0},
};

static bool read_choice(const arguments *given, const char *name, const char *const *words,
                        const char *listed, int *choice, failure *why) {
    const char *text = arguments_text(given, name);
    for (int i = 0; text && words[i]; i++)
        if (strcasecmp(text, words[i]) == 0) {
            *choice = i;
            return true;
        }
    return !text || fail_input(why, "--%s takes %s, not '%s'", name, listed, text);
}

static bool read_targets(const arguments *given, design_problem *problem, failure *why) {
    bool by_rate = arguments_has(given, "rates");
    if (by_rate == arguments_has(given, "snrs"))
        return fail_input(why, "give either --rates or --snrs, such as --rates 0.5,0.7");
    double values[2];
    size_t count = COUNT_OF(values);
    if (!(by_rate ? arguments_numbers(given, "rates", NULL, DESIGN_LOWEST_RATE, DESIGN_HIGHEST_RATE,
                                      values, &count, why)
                  : arguments_numbers(given, "snrs", "dB", -100, 100, values, &count, why)))
        return false;
    problem->target_count = count == 2 && values[0] == values[1] ? 1 : count;
    for (size_t i = 0; i < count; i++)
        problem->targets[i] =
            (design_target){.rate = by_rate ? values[i] : NAN, .snr_db = by_rate ? NAN : values[i]};
    return true;
}

static bool read_splits(const arguments *given, design_problem *problem, failure *why) {
    double degrees[MAX_SPLITS];
    size_t count = COUNT_OF(degrees);
    if (!arguments_numbers(given, "split", NULL, 3, problem->max_degree, degrees, &count, why))
        return false;
    for (size_t i = 0; i < count; i++) {
        if (degrees[i] != floor(degrees[i]) || (i > 0 && degrees[i] <= degrees[i - 1]))
            return fail_input(why, "--split takes whole degrees in rising order, such as 3,8");
        problem->splits[problem->split_count++] = (unsigned)degrees[i];
    }
    return true;
}

static bool read_limits(const arguments *given, design_problem *problem, failure *why) {
    uint64_t max_degree = 20, iterations = 1000;
    problem->max_degree_2 = problem->stability = 1;
    bool read = arguments_count(given, "max-degree", 3, LARGEST_BIT_DEGREE, &max_degree, why) &&
                arguments_count(given, "iterations", 10, 3000, &iterations, why) &&
                arguments_number(given, "max-degree-2", 0, 1, &problem->max_degree_2, why) &&
                arguments_number(given, "stability", 0.1, 1, &problem->stability, why);
    problem->max_degree = max_degree;
    problem->iterations = iterations;
    return read && read_splits(given, problem, why);
}

bool design_options_read(const arguments *given, const ensemble *base, design_request *request,
                         failure *why) {
    static const char *const kinds[] = {"conventional", "expurgated", "lengthened", NULL};
    static const char *const methods[] = {"joint", "paper", NULL};
    int kind = KIND_UNSET, method = METHOD_JOINT;
    uint64_t starts = 2, threads = cpu_count();
    design_problem problem = {.base = base};
    if (arguments_has(given, "length"))
        return fail_input(why, "an ensemble has no length; --length goes only with --ladder");
    if (!read_choice(given, "kind", kinds, "conventional, expurgated or lengthened", &kind, why) ||
        !read_choice(given, "method", methods, "joint or paper", &method, why) ||
        !read_targets(given, &problem, why) || !read_limits(given, &problem, why) ||
        !arguments_count(given, "starts", 1, DESIGN_MAX_STARTS, &starts, why) ||
        !arguments_count(given, "threads", 1, 1024, &threads, why))
        return false;
    if (method == METHOD_PAPER && (problem.split_count > 0 || arguments_has(given, "starts")))
        return fail_input(why, "--split and --starts belong to the joint method; remove them");
    problem.kind = kind == KIND_UNSET ? KIND_CONVENTIONAL : (code_kind)kind;
    *request =
        (design_request){problem, kind == KIND_UNSET, (design_method)method, starts, threads};
    return true;
}

static bool suits_ladder(const char *option) {
    static const char *const names[] = {"ladder", "length", "iterations", "out", "threads", "json"};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (strcmp(option, names[i]) == 0)
            return true;
    return false;
}

bool design_options_read_ladder(const arguments *given, ladder_request *request, failure *why) {
    for (const option_spec *option = design_options; option->name; option++)
        if (arguments_has(given, option->name) && !suits_ladder(option->name))
            return fail_input(why,
                              "--ladder keeps the ensemble as it is, so it takes no --%s; design "
                              "the ensemble first, and then give its file to --ladder",
                              option->name);
    uint64_t length = LADDER_LENGTH, iterations = LADDER_DEFAULT_ITERATIONS, threads = cpu_count();
    bool read = arguments_count(given, "length", CONSTRUCT_MIN_LENGTH, CONSTRUCT_MAX_LENGTH,
                                &length, why) &&
                arguments_count(given, "iterations", LADDER_FEWEST_ITERATIONS,
                                LADDER_MOST_ITERATIONS, &iterations, why) &&
                arguments_count(given, "threads", 1, 1024, &threads, why);
    *request = (ladder_request){arguments_text(given, "ladder"), length, iterations, threads};
    return read;
}

static void write_shell_word(FILE *out, const char *word) {
    static const char plain[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+.,/";
    if (!word[strspn(word, plain)]) {
        fputs(word, out);
        return;
    }
    fputc('\'', out);
    for (; *word; word++)
        if (*word == '\'')
            fputs("'\\''", out);
        else
            fputc(*word, out);
    fputc('\'', out);
}

char *design_options_command(const arguments *given) {
    char *text = NULL;
    size_t size;
    FILE *out = open_memstream(&text, &size);
    fputs("bilayer code design", out);
    for (const option_spec *option = design_options; strcmp(option->name, "out") != 0; option++) {
        if (arguments_has(given, option->name)) {
            fprintf(out, " --%s ", option->name);
            write_shell_word(out, arguments_text(given, option->name));
        }
    }
    fclose(out);
    return text;
}
