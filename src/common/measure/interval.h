#pragma once
#include <stdint.h>

typedef struct {
    double low, high;
} interval;

// The exact (Clopper-Pearson) two-sided 95% interval for a probability, from independent trials.
interval interval_binomial(uint64_t hits, uint64_t trials);
