// Keeps others from flooding the log: a few lines at once, then one now and then.
#pragma once
#include <stdint.h>

typedef struct {
    int64_t paid_until_ns;
    unsigned long left_out;
} log_budget;

// Logs a warning if the budget allows, with the number of those left out before it.
void log_budget_warn(log_budget *self, const char *subject, const char *reason);
