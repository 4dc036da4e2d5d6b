#include "coding/outer/crc.h"

#include "coding/outer/gf2_remainder.h"

#include <pthread.h>

static gf2_remainder *shared;

static void create_shared(void) {
    const uint64_t ecma_182 = UINT64_C(0xc96c5795d7870f42);
    shared = gf2_remainder_create(&ecma_182, 64, cpu_kernel());
}

uint64_t crc64(const void *bytes, size_t size) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, create_shared);
    uint64_t remainder = UINT64_MAX;
    gf2_remainder_run(shared, bytes, 8 * size, &remainder);
    return ~remainder;
}
