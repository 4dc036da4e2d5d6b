#include "net/clock_sync.h"

#include "base/file.h"
#include "base/memory.h"

#include <openssl/rand.h>
#include <openssl/sha.h>
#include <string.h>

// Two clocks are taken to drift apart by at most 100 parts in a million.
enum { DRIFT_DIVISOR = 10000 };
#define MAX_CLOCK_NS (INT64_C(1) << 61)

void clock_identify(uint8_t id[CLOCK_ID_BYTES]) {
    failure ignored;
    size_t size;
    char *boot = file_read("/proc/sys/kernel/random/boot_id", 256, &size, &ignored);
    char *offsets = file_read("/proc/self/timens_offsets", 256, &size, &ignored);
    if (boot) {
        char *both = string_format("%s%s", boot, offsets ? offsets : "");
        SHA256((const unsigned char *)both, strlen(both), id);
        free(both);
    } else {
        RAND_bytes(id, CLOCK_ID_BYTES);
    }
    free(boot);
    free(offsets);
}

static int64_t drift_until(const clock_sync *self, int64_t now_ns) {
    return (now_ns - self->measured_at_ns) / DRIFT_DIVISOR;
}

bool clock_sync_add(clock_sync *self, int64_t sent_ns, int64_t peer_ns, int64_t received_ns) {
    if (sent_ns < 0 || sent_ns > received_ns || peer_ns < 0 || peer_ns > MAX_CLOCK_NS)
        return false;
    int64_t low = peer_ns - received_ns, high = peer_ns - sent_ns;
    if (low > 0 || high < 0)
        self->shared = false; // such as two virtual machines resumed from one snapshot
    // Earlier bounds still hold, widened by drift, unless a clock has jumped.
    int64_t drift = drift_until(self, received_ns);
    int64_t old_low = self->low_ns - drift, old_high = self->high_ns + drift;
    bool agree = self->measured && old_low <= high && low <= old_high;
    self->low_ns = agree && old_low > low ? old_low : low;
    self->high_ns = agree && old_high < high ? old_high : high;
    self->measured_at_ns = received_ns;
    self->measured = true;
    return true;
}

void clock_sync_read(const clock_sync *self, int64_t now_ns, int64_t *offset_ns,
                     int64_t *uncertainty_ns) {
    int64_t half = (self->high_ns - self->low_ns) / 2;
    *offset_ns = self->shared ? 0 : self->low_ns + half;
    *uncertainty_ns = self->shared ? 0 : half + 1 + drift_until(self, now_ns);
}
