// base/ holds the small parts that every folder uses: errors, memory, bits, text, files and YAML.
//
// A failing function returns false or NULL and fills the caller's `failure`.
#pragma once
#include <stdbool.h>

// The values are the programs' exit statuses.
typedef enum { STATUS_OK = 0, STATUS_FAILED = 1, STATUS_BAD_INPUT = 2 } exit_status;

typedef struct {
    exit_status status;
    char message[1024];
} failure;

#define PRINTF_LIKE(text, first) __attribute__((format(printf, text, first)))

void failure_set(failure *why, exit_status status, const char *format, ...) PRINTF_LIKE(3, 4);
// Puts "context: " before the message.
void failure_prefix(failure *why, const char *format, ...) PRINTF_LIKE(2, 3);

// Each is false, for `return fail_run(why, ...)`. Macros, so that analysers see the value.
static inline bool failure_result(void) {
    return false;
}
#define fail_run(why, ...) (failure_set(why, STATUS_FAILED, __VA_ARGS__), failure_result())
#define fail_input(why, ...) (failure_set(why, STATUS_BAD_INPUT, __VA_ARGS__), failure_result())
#define fail_within(why, ...) (failure_prefix(why, __VA_ARGS__), failure_result())
