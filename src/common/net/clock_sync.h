// Bounds on the offset between a peer's monotonic clock and ours, from round trips.
#pragma once
#include <stdbool.h>
#include <stdint.h>

enum { CLOCK_ID_BYTES = 32 };

typedef struct {
    bool shared; // the peer named our clock, and no round trip has said otherwise
    bool measured;
    int64_t low_ns, high_ns, measured_at_ns;
} clock_sync;

// Equal for processes that read the same monotonic clock: one boot, one time namespace offset.
void clock_identify(uint8_t id[CLOCK_ID_BYTES]);
// The peer read `peer_ns` between our `sent_ns` and `received_ns`. False for impossible times.
bool clock_sync_add(clock_sync *self, int64_t sent_ns, int64_t peer_ns, int64_t received_ns);
void clock_sync_read(const clock_sync *self, int64_t now_ns, int64_t *offset_ns,
                     int64_t *uncertainty_ns);
