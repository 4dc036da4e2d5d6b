// libFuzzer's entry points. FUZZ_TARGET picks the target; scripts/fuzz sets it.
#include "base/memory.h"
#include "fuzz/fuzz.h"

#include <stdio.h>
#include <string.h>

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static const fuzz_target *chosen;

static void choose_target(void) {
    const fuzz_target *const targets[] = {&fuzz_code,   &fuzz_ensemble, &fuzz_greeting,
                                          &fuzz_matrix, &fuzz_topology, &fuzz_trace,
                                          &fuzz_wire};
    const char *name = getenv("FUZZ_TARGET");
    for (size_t i = 0; name && i < COUNT_OF(targets); i++)
        if (strcmp(name, targets[i]->name) == 0)
            chosen = targets[i];
    if (chosen)
        return;
    fputs("set FUZZ_TARGET to one of:", stderr);
    for (size_t i = 0; i < COUNT_OF(targets); i++)
        fprintf(stderr, " %s", targets[i]->name);
    fputs("\n", stderr);
    exit(STATUS_BAD_INPUT);
}

// With --samples, it only lists the target's valid inputs.
int LLVMFuzzerInitialize(int *argc, char ***argv) {
    choose_target();
    setenv("CMOCKA_TEST_ABORT", "1", 1); // so that a failed assertion is a crash, with its message
    if (*argc != 2 || strcmp((*argv)[1], "--samples") != 0)
        return 0;
    glob_t samples = fuzz_find_samples(chosen);
    for (size_t i = 0; i < samples.gl_pathc; i++)
        puts(samples.gl_pathv[i]);
    globfree(&samples);
    exit(STATUS_OK);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    chosen->run(bytes, size);
    return 0;
}
