#include "node/session/window.h"

#include "base/memory.h"
#include "network/air.h"
#include "radio/signal.h"

#include <assert.h>
#include <math.h>

// What one node may hold in samples, unless a long delay or the user asks for more.
static const double BUDGET_BYTES = 16e6;
enum { LADDER_REQUESTS = 3 }; // few frames need more

// A relay may pass on the gains of the links before it, and then needs up to one for each symbol.
static uint32_t most_blocks(const topology *network, const topology_link *link) {
    for (const topology_link *before = network->links; before->from < link->from; before++)
        if (before->radio.blocks > 1)
            return FADING_EVERY_SYMBOL;
    return link->radio.blocks;
}

static size_t link_bytes(const topology *network, const topology_link *link) {
    const topology_node *sender = &network->nodes[link->from];
    if (!topology_carries_samples(network, link))
        return sender->message_bits / 8 + 1;
    return radio_signal_link_bits(network->nodes[sender->modulator].modulation, sender->sent_bits,
                                  sender->cell_bits, most_blocks(network, link)) /
               8 +
           (sender->cell_bits > 0);
}

int64_t window_period_ns(const topology *network) {
    double pace = network->traffic.frames_per_second;
    return pace > 0 ? llround(fmax(1, 1e9 / pace)) : 0;
}

size_t window_message_bytes(const topology *network) {
    size_t largest = 1;
    for (size_t i = 0; i < network->link_count; i++) {
        size_t bytes = link_bytes(network, &network->links[i]);
        largest = bytes > largest ? bytes : largest;
    }
    return largest;
}

double window_path_ms(const topology *network) {
    double reached[MAX_NODES] = {0}, slowest = 0;
    for (size_t i = 0; i < network->link_count; i++) {
        const topology_link *link = &network->links[i];
        const topology_node *sender = &network->nodes[link->from];
        double ms = link->delay_ms + link->jitter_ms;
        if (sender->on_demand)
            ms *= 2 * (double)(sender->ladder ? LADDER_REQUESTS : sender->part_count);
        if (link->rate_mbps > 0)
            ms += sender->forwarded_bits / link->rate_mbps / 1e3;
        reached[link->to] = fmax(reached[link->to], reached[link->from] + ms);
        slowest = fmax(slowest, reached[link->to]);
    }
    return slowest + air_frame_ms(network);
}

static double busiest_node_bytes(const topology *network) {
    double bytes[MAX_NODES] = {0}, most = 1;
    for (size_t i = 0; i < network->link_count; i++) {
        const topology_link *link = &network->links[i];
        bytes[link->from] += (double)link_bytes(network, link);
        bytes[link->to] += (double)link_bytes(network, link);
        most = fmax(most, fmax(bytes[link->from], bytes[link->to]));
    }
    return most;
}

uint32_t window_frames(const topology *network) {
    const traffic_settings *traffic = &network->traffic;
    double frames = traffic->window;
    if (!traffic->window) {
        double affordable = fmax(4, BUDGET_BYTES / busiest_node_bytes(network));
        // Unpaced, a longer queue would only add latency. Paced, the window should never bind.
        double busy = fmin(fmax(8e5 / code_describe(network->nodes[0].code)->length, 8), 64);
        double on_links = traffic->frames_per_second * window_path_ms(network) / 1e3;
        bool saturates = traffic->kind == TRAFFIC_RANDOM || traffic->kind == TRAFFIC_FILE;
        frames = traffic->frames_per_second == 0 && saturates
                     ? fmin(affordable, busy)
                     : fmax(affordable, 1.5 * on_links + 4);
    }
    return (uint32_t)fmin(frames, MAX_WINDOW);
}

bool frame_table_admits(const frame_table *self, uint64_t frame) {
    return frame >= self->floor && frame - self->floor < MAX_WINDOW && frame != UINT64_MAX;
}

void *frame_table_get(const frame_table *self, uint64_t frame) {
    bool inside = frame >= self->floor && frame < self->horizon;
    return inside ? self->slots[frame & (self->capacity - 1)] : NULL;
}

void frame_table_put(frame_table *self, uint64_t frame, void *item) {
    assert(frame_table_admits(self, frame));
    if (frame - self->floor >= self->capacity) {
        size_t capacity = 16;
        while (capacity <= frame - self->floor)
            capacity *= 2;
        void **slots = NEW_ARRAY(void *, capacity);
        for (uint64_t f = self->floor; f < self->horizon; f++)
            slots[f & (capacity - 1)] = frame_table_get(self, f);
        free(self->slots);
        self->slots = slots;
        self->capacity = capacity;
    }
    self->slots[frame & (self->capacity - 1)] = item;
    self->horizon = frame >= self->horizon ? frame + 1 : self->horizon;
}

void frame_table_advance(frame_table *self, uint64_t floor, void (*release)(void *item)) {
    for (; self->floor < floor && self->floor < self->horizon; self->floor++) {
        void **slot = &self->slots[self->floor & (self->capacity - 1)];
        if (*slot)
            release(*slot);
        *slot = NULL;
    }
    if (self->floor < floor)
        self->floor = self->horizon = floor;
}

void frame_table_clear(frame_table *self, void (*release)(void *item)) {
    frame_table_advance(self, self->horizon, release);
    free(self->slots);
    *self = (frame_table){0};
}
