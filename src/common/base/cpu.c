#include "base/cpu.h"

#include <sched.h>
#include <stdlib.h>
#include <strings.h>

const char *cpu_kernel_name(kernel_level level) {
    static const char *const names[KERNEL_COUNT] = {"portable", "avx2", "avx512"};
    return names[level];
}

bool cpu_supports(kernel_level level) {
#ifdef __x86_64__
    bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2") &&
                __builtin_cpu_supports("pclmul");
    if (level == KERNEL_AVX2)
        return avx2;
    if (level == KERNEL_AVX512)
        return avx2 && __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
               __builtin_cpu_supports("avx512vl");
#endif
    return level == KERNEL_PORTABLE;
}

kernel_level cpu_kernel(void) {
    const char *forced = getenv("BILAYER_KERNEL");
    kernel_level best = KERNEL_PORTABLE;
    for (kernel_level level = 0; level < KERNEL_COUNT && cpu_supports(level); level++) {
        if (forced && strcasecmp(forced, cpu_kernel_name(level)) == 0)
            return level;
        best = level;
    }
    return best;
}

bool cpu_check_environment(failure *why) {
    const char *forced = getenv("BILAYER_KERNEL");
    const char *chosen = cpu_kernel_name(cpu_kernel());
    if (forced && *forced && strcasecmp(forced, chosen) != 0)
        return fail_input(why,
                          "BILAYER_KERNEL=%s does not run here: the kernels are portable, avx2 and "
                          "avx512, and this CPU goes up to %s",
                          forced, chosen);
    return true;
}

unsigned cpu_count(void) {
    cpu_set_t allowed;
    return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? (unsigned)CPU_COUNT(&allowed) : 1;
}
