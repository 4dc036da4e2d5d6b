// Seeded mutations of valid samples, through the fuzz targets. A target asserts its own properties;
// here the samples must be accepted, and the mutations must fall on both sides.
#include "base/file.h"
#include "base/memory.h"
#include "base/numeric/random.h"
#include "fuzz/fuzz.h"
#include "fuzz/wire_network.h"
#include "support/testing.h"

#include <ctype.h>
#include <string.h>

enum { MOST_BYTES = 1 << 16, MOST_EDITS = 3, LONGEST_SPAN = 40 };

typedef struct {
    const fuzz_target *target;
    unsigned rounds;
} campaign;

typedef struct {
    uint8_t bytes[MOST_BYTES + MOST_EDITS * LONGEST_SPAN];
    size_t size;
} mutant;

static void splice(mutant *self, size_t at, size_t removed, const void *added, size_t added_size) {
    uint8_t *copy = memory_copy(added, added_size);
    memmove(self->bytes + at + added_size, self->bytes + at + removed, self->size - at - removed);
    memcpy(self->bytes + at, copy, added_size);
    self->size += added_size - removed;
    free(copy);
}

static void replace_number(mutant *self, size_t at, random_stream *random) {
    static const char *const values[] = {
        "0",     "1",    "2",      "3",          "7",
        "-1",    "0.5",  "1e308",  "1e-320",     "nan",
        "65536", "",     "[]",     "4294967296", "18446744073709551615",
        "{}",    "auto", "\"\\0\""};
    while (at < self->size && !isdigit(self->bytes[at]))
        at++;
    size_t end = at;
    while (end < self->size && (isdigit(self->bytes[end]) || self->bytes[end] == '.'))
        end++;
    const char *value = values[random_below(random, COUNT_OF(values))];
    splice(self, at, end - at, value, strlen(value));
}

static void edit(mutant *self, random_stream *random) {
    size_t at = random_below(random, (uint32_t)self->size), left = self->size - at;
    size_t span = 1 + random_below(random, left < LONGEST_SPAN ? (uint32_t)left : LONGEST_SPAN);
    switch (random_below(random, 8)) {
    case 0:
        splice(self, at, span, "", 0);
        break;
    case 1:
        splice(self, random_below(random, (uint32_t)self->size), 0, self->bytes + at, span);
        break;
    case 2:
        self->size = at;
        break;
    case 3:
        self->bytes[at] = (uint8_t)random_next(random);
        break;
    case 4:
    case 5:
        self->bytes[at] ^= 1U << random_below(random, 3);
        break;
    default:
        replace_number(self, at, random);
    }
}

// Each mutant has a block of its exact size, so that the sanitizer sees a read past its end.
static unsigned run_mutants(const fuzz_target *target, const uint8_t *sample, size_t size,
                            unsigned rounds) {
    random_stream random = {.key = random_digest(0, sample, size)};
    mutant *next = NEW(mutant);
    unsigned accepted = 0;
    for (unsigned round = 0; round < rounds; round++) {
        memcpy(next->bytes, sample, next->size = size);
        for (unsigned edits = 1 + round % MOST_EDITS; edits && next->size; edits--)
            edit(next, &random);
        uint8_t *exact = memory_copy(next->bytes, next->size);
        accepted += target->run(exact, next->size);
        free(exact);
    }
    free(next);
    return accepted;
}

static uint8_t *read_accepted(const fuzz_target *target, const char *path, size_t *size) {
    failure why;
    uint8_t *sample = (uint8_t *)file_read(path, MOST_BYTES, size, &why);
    assert_non_null(sample);
    if (!target->run(sample, *size))
        fail_msg("the sample %s is refused", path);
    return sample;
}

static void mutations_are_accepted_soundly_or_refused_with_a_cause(void **state) {
    const campaign *plan = *state;
    glob_t samples = fuzz_find_samples(plan->target);
    unsigned rounds = 1 + plan->rounds / samples.gl_pathc, accepted = 0;
    for (size_t i = 0; i < samples.gl_pathc; i++) {
        size_t size;
        uint8_t *sample = read_accepted(plan->target, samples.gl_pathv[i], &size);
        accepted += run_mutants(plan->target, sample, size, rounds);
        free(sample);
    }
    assert_in_range(accepted, 1, rounds * samples.gl_pathc - 1);
    globfree(&samples);
}

static void repeated_messages_do_not_stop_a_network(void **state) {
    (void)state;
    glob_t samples = fuzz_find_samples(&fuzz_wire);
    assert_int_equal(samples.gl_pathc, NETWORK_KINDS);
    for (size_t i = 0; i < samples.gl_pathc; i++) {
        size_t size;
        free(read_accepted(&fuzz_wire, samples.gl_pathv[i], &size));
    }
    globfree(&samples);
}

static void no_random_script_breaks_a_node(void **state) {
    (void)state;
    enum { SCRIPTS = 400, SHORTEST = 8, LONGEST = 120 };
    unsigned delivering = 0;
    for (unsigned number = 0; number < SCRIPTS; number++) {
        uint8_t script[LONGEST];
        random_fill(number, script, sizeof script);
        delivering += fuzz_wire.run(script, SHORTEST + number % (LONGEST - SHORTEST));
    }
    assert_in_range(delivering, 1, SCRIPTS - 1);
}

int main(void) {
    campaign plans[] = {{&fuzz_code, 1500},   {&fuzz_ensemble, 300}, {&fuzz_greeting, 1000},
                        {&fuzz_matrix, 3000}, {&fuzz_topology, 250}, {&fuzz_trace, 3000}};
    struct CMUnitTest tests[2 + COUNT_OF(plans)] = {
        cmocka_unit_test(repeated_messages_do_not_stop_a_network),
        cmocka_unit_test(no_random_script_breaks_a_node)};
    for (size_t i = 0; i < COUNT_OF(plans); i++)
        tests[2 + i] =
            (struct CMUnitTest){.name = plans[i].target->name,
                                .test_func = mutations_are_accepted_soundly_or_refused_with_a_cause,
                                .initial_state = &plans[i]};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
