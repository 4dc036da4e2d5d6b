#include "cli/bench/bench.h"
#include "base/cpu.h"
#include "base/json.h"
#include "base/memory.h"
#include "cli/code/operand.h"
#include "cli/commands/commands.h"
#include "cli/interrupt.h"
#include "radio/capacity.h"

#include <math.h>
#include <string.h>

enum { DEFAULT_ITERATIONS = 20, MOST_ITERATIONS = 10000, DEFAULT_ROUNDS = 5 };

static const double DEFAULT_SECONDS = 2, OVER_THRESHOLD_DB = 0.5, OVER_LIMIT_DB = 2,
                    MOST_SNR_DB = 50;

static const struct {
    const char *name;
    json_t *(*measure)(const bench_setup *setup, failure *why);
} parts[] = {{"decoder", bench_decoder},
             {"encoder", bench_encoder},
             {"channel", bench_channel},
             {"pipeline", bench_pipeline}};

// Sets of parts, with a bit for each.
enum { CODE_PARTS = 7, PIPELINE_PART = 8 };

static bool names_a_code(const arguments *given) {
    return arguments_operand_count(given) || arguments_has(given, "length") ||
           arguments_has(given, "seed") || arguments_has(given, "standard");
}

static bool choose_parts(const arguments *given, unsigned *chosen, failure *why) {
    *chosen = 0;
    const char *name;
    for (size_t n = 0; (name = arguments_nth(given, "only", n)); n++) {
        size_t i = 0;
        while (i < COUNT_OF(parts) && strcmp(name, parts[i].name) != 0)
            i++;
        if (i == COUNT_OF(parts))
            return fail_input(why, "--only takes decoder, encoder, channel or pipeline, not '%s'",
                              name);
        *chosen |= 1U << i;
    }
    if (!*chosen)
        *chosen = names_a_code(given) ? CODE_PARTS : CODE_PARTS | PIPELINE_PART;
    if (*chosen == PIPELINE_PART && names_a_code(given))
        return fail_input(
            why,
            "the pipeline has codes of its own; time another with bilayer simulate or bilayer run");
    return true;
}

static double default_snr_db(const code_facts *facts) {
    if (isfinite(facts->threshold_db))
        return facts->threshold_db + OVER_THRESHOLD_DB;
    return fmax(-MOST_SNR_DB, fmin(capacity_limit_db(facts->rate) + OVER_LIMIT_DB, MOST_SNR_DB));
}

static bool read_setup(const arguments *given, bench_setup *setup, failure *why) {
    uint64_t iterations = DEFAULT_ITERATIONS, rounds = DEFAULT_ROUNDS;
    *setup = (bench_setup){.snr_db = NAN, .seconds = DEFAULT_SECONDS};
    bool valid = arguments_count(given, "iterations", 1, MOST_ITERATIONS, &iterations, why) &&
                 arguments_count(given, "rounds", 1, BENCH_MAX_ROUNDS, &rounds, why) &&
                 arguments_number(given, "seconds", 0.01, 600, &setup->seconds, why) &&
                 arguments_number(given, "snr-db", -MOST_SNR_DB, MOST_SNR_DB, &setup->snr_db, why);
    setup->iterations = (unsigned)iterations;
    setup->rounds = (unsigned)rounds;
    return valid;
}

static code *open_subject(const arguments *given, bench_setup *setup, json_t *report,
                          failure *why) {
    const char *name = arguments_operand_count(given) ? arguments_operand(given, 0) : "A";
    if (!arguments_operand_count(given) && arguments_has(given, "standard"))
        name = arguments_text(given, "standard");
    code_spec spec;
    code *subject = code_name_read(name, given, &spec, why) ? code_open(&spec, why) : NULL;
    if (!subject)
        return NULL;
    const code_facts *facts = code_describe(subject);
    setup->subject = subject;
    if (isnan(setup->snr_db))
        setup->snr_db = default_snr_db(facts);
    json_object_set_new(report, "code",
                        json_pack("{so sI sf sI ss}", "name", json_text(name), "length",
                                  (json_int_t)facts->length, "rate", facts->rate, "edges",
                                  (json_int_t)facts->edges, "fingerprint", facts->fingerprint));
    return subject;
}

static bool measure(const bench_setup *setup, unsigned chosen, json_t *report, failure *why) {
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        if (!(chosen >> i & 1))
            continue;
        bool measured =
            json_object_set_new(report, parts[i].name, parts[i].measure(setup, why)) == 0;
        if (*setup->interrupt)
            return fail_run(why, "interrupted in the %s benchmark", parts[i].name);
        if (!measured)
            return fail_within(why, "the %s benchmark", parts[i].name);
    }
    return true;
}

static bool run_bench(const arguments *given, failure *why) {
    bench_setup setup;
    unsigned chosen;
    if (!choose_parts(given, &chosen, why) || !read_setup(given, &setup, why))
        return false;
    json_t *report = json_pack("{si ss si}", "version", 1, "kernel", cpu_kernel_name(cpu_kernel()),
                               "rounds", setup.rounds);
    code *subject = chosen & CODE_PARTS ? open_subject(given, &setup, report, why) : NULL;
    setup.interrupt = interrupt_catch();
    bool done = (subject || !(chosen & CODE_PARTS)) && measure(&setup, chosen, report, why);
    if (done && arguments_has(given, "json"))
        json_print(json_incref(report));
    else if (done)
        bench_print(report);
    json_decref(report);
    code_destroy(subject);
    return done;
}

const command command_bench = {
    .name = "bilayer bench",
    .operands = "[NAME-OR-FILE]",
    .max_operands = 1,
    .summary = "Measure the decoders, the encoder, the channel and the pipeline",
    .details = "Times every algorithm and kernel against the reference decoder, on code A or on\n"
               "the ensemble, matrix or built code that you name. Without a code it also times\n"
               "two networks, simulated and live, on two cores. That takes a minute or two, by\n"
               "the wall clock, so keep the machine quiet.",
    .example = "bilayer bench A --length 20000 --only decoder",
    .options =
        (const option_spec[]){
            {"only", "PART", "Run decoder, encoder, channel or pipeline; may be repeated"},
            LENGTH_OPTION("default 100,000"),
            SEED_OPTION,
            MATRIX_AND_STANDARD_OPTIONS,
            {"snr-db", "DB", "Default: threshold + 0.5, else Shannon limit + 2"},
            {"iterations", "N", "For the decoders' fixed runs (default 20)"},
            {"rounds", "N", "Repeat each measurement this often (default 5)"},
            {"seconds", "S", "The length of each run of the pipeline (default 2)"},
            JSON_OPTION,
            {0},
        },
    .run = run_bench,
};
