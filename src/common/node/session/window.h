// Flow control. The source sends a frame only when all but a window of the earlier ones are
// recorded, which bounds every queue of the testbed.
#pragma once
#include "network/topology.h"

enum { MAX_WINDOW = 4096 };

uint32_t window_frames(const topology *network);
// The time from one frame to the next; 0 when unpaced.
int64_t window_period_ns(const topology *network);
// The largest message on any link.
size_t window_message_bytes(const topology *network);
// The slowest path's delay, jitter and serialisation, with the round trips of help on demand.
double window_path_ms(const topology *network);

// Something for each frame in flight, from a floor up. A zeroed table is empty.
typedef struct {
    void **slots;
    size_t capacity; // a power of two
    uint64_t floor;
    uint64_t horizon; // no frame from here on has an item
} frame_table;

// False for a frame below the floor, or too far above it.
bool frame_table_admits(const frame_table *self, uint64_t frame);
void *frame_table_get(const frame_table *self, uint64_t frame); // or NULL
void frame_table_put(frame_table *self, uint64_t frame, void *item);
// Releases the items below the new floor.
void frame_table_advance(frame_table *self, uint64_t floor, void (*release)(void *item));
// Releases everything, and returns the floor to 0.
void frame_table_clear(frame_table *self, void (*release)(void *item));
