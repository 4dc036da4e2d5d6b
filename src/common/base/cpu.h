// Which vector kernels this machine runs.
#pragma once
#include "base/error.h"

enum { MAX_THREADS = 1024 };

typedef enum { KERNEL_PORTABLE, KERNEL_AVX2, KERNEL_AVX512, KERNEL_COUNT } kernel_level;

const char *cpu_kernel_name(kernel_level level);
bool cpu_supports(kernel_level level);
// The best level, or the one that the environment variable BILAYER_KERNEL forces.
kernel_level cpu_kernel(void);
// Fails when BILAYER_KERNEL names no kernel that runs here. Programs call it at their start.
bool cpu_check_environment(failure *why);
// The cores that this process may use.
unsigned cpu_count(void);
