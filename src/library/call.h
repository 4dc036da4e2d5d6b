// The public API of include/bilayer/bilayer.h, over the same code that the daemons run. This folder
// checks every argument, since the code beneath it asserts what its callers must ensure.
//
// This header has what every call does on its way in and out.
#pragma once
#include "base/error.h"
#include "base/exhaustion.h"

#include <bilayer/bilayer.h>

// The whole body of a public function. `work` is true for success, and may use `why`.
#define LIBRARY_CALL(work)              \
    jmp_buf escape;                     \
    if (setjmp(escape))                 \
        return call_out_of_memory();    \
    failure *why = call_begin(&escape); \
    return call_end(work)

failure *call_begin(jmp_buf *escape);
bilayer_status call_end(bool done);
bilayer_status call_out_of_memory(void);

static inline bool check_given(const void *pointer, const char *name, failure *why) {
    return pointer || fail_input(why, "%s is NULL", name);
}

// Refuses NULL and a size that no memory could have, unless there are no frames.
static inline bool check_array(const void *array, size_t frames, size_t each, const char *name,
                               failure *why) {
    if (each && frames > PTRDIFF_MAX / sizeof(double) / each)
        return fail_input(why, "%s: no memory holds %zu frames of %zu", name, frames, each);
    return !frames || !each || check_given(array, name, why);
}

// The index of `typed` in the NULL-ended list, in any letter case.
bool read_choice(const char *typed, const char *const *choices, const char *name, unsigned *index,
                 failure *why);
