#include "network/theory/capacity_table.h"

#include "base/memory.h"
#include "radio/modem/modem.h"
#include "radio/quantizer.h"

#include <math.h>
#include <pthread.h>

enum { LOWEST_DB = -40, POINTS_PER_DB = 8, POINTS = 75 * POINTS_PER_DB };

struct capacity_table {
    modulation which;
    unsigned cell_bits;
    double values[POINTS]; // rising
    capacity_table *next;
};

static capacity_table *create(modulation which, unsigned cell_bits) {
    capacity_table *self = NEW(capacity_table);
    self->which = which;
    self->cell_bits = cell_bits;
    for (int i = 0; i < POINTS; i++) {
        double snr_db = LOWEST_DB + (double)i / POINTS_PER_DB;
        double value = cell_bits ? quantizer_capacity(which, snr_db, cell_bits)
                                 : modem_of(which)->capacity(snr_db);
        self->values[i] = i ? fmax(value, self->values[i - 1]) : value;
    }
    return self;
}

const capacity_table *capacity_table_of(modulation which, unsigned cell_bits) {
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static capacity_table *tables;
    pthread_mutex_lock(&lock);
    capacity_table **place = &tables;
    while (*place && ((*place)->which != which || (*place)->cell_bits != cell_bits))
        place = &(*place)->next;
    if (!*place)
        *place = create(which, cell_bits);
    const capacity_table *found = *place;
    pthread_mutex_unlock(&lock);
    return found;
}

double capacity_table_at(const capacity_table *self, double snr_db) {
    double place = fmin((snr_db - LOWEST_DB) * POINTS_PER_DB, POINTS - 2);
    if (!(place >= 0)) // so low, the capacity is in proportion to the SNR
        return self->values[0] * pow(10, (snr_db - LOWEST_DB) / 10);
    const double *below = &self->values[(size_t)place];
    return below[0] + (place - floor(place)) * (below[1] - below[0]);
}

double capacity_table_snr_db(const capacity_table *self, double capacity) {
    if (capacity <= self->values[0])
        return capacity > 0 ? LOWEST_DB + 10 * log10(capacity / self->values[0]) : -INFINITY;
    capacity = fmin(capacity, self->values[POINTS - 1]);
    size_t low = 0, high = POINTS - 1;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        *(self->values[middle] < capacity ? &low : &high) = middle;
    }
    double part = (capacity - self->values[low]) / (self->values[high] - self->values[low]);
    return LOWEST_DB + ((double)low + part) / POINTS_PER_DB;
}
