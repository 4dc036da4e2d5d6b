#pragma once
#include <stdint.h>

#define NORMAL_975 1.959964 // a 95% interval reaches this many standard errors to each side

typedef struct {
    double low, high;
} interval;

// The exact (Clopper-Pearson) two-sided 95% interval for a probability, from independent trials.
interval interval_binomial(uint64_t hits, uint64_t trials);
// The same for a share that is known as well as from this many independent trials. Neither number
// need be whole.
interval interval_effective(double share, double trials);
// The 97.5% point of Student's t distribution, for at least 4 degrees of freedom.
double interval_student(double degrees);
