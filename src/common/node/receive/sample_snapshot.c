// What a receiver shows of its samples.
#include "node/receive/receiver.h"

#include "base/json.h"
#include "base/memory.h"
#include "radio/modem/modem.h"

#include <math.h>
#include <string.h>

enum {
    BUCKETS = 60,
    SHOWN_POINTS = 512, // of a constellation
    REACH_STEPS = 30000,
};

// How far the picture goes on each side of zero, in units of the sent amplitude.
static double reach_of(channel_state channel) {
    if (channel.erases)
        return 2;
    double sigma = 1 / fmax(channel_amplitude(channel), 1e-10);
    return fmax(2, ceil(modem_peak(modem_of(channel.modulation)) + 3.5 * sigma));
}

// Each symbol is divided by its own gain, so that all blocks share one picture. The parts of a
// symbol are kept side by side.
static void keep_symbols(sample_snapshot *kept, const radio_signal *signal) {
    unsigned dimensions = modem_of(signal->channel.modulation)->dimensions;
    size_t count = radio_signal_samples(signal);
    kept->count = count < SNAPSHOT_SAMPLES ? count : SNAPSHOT_SAMPLES;
    heard_symbol *symbols = NEW_ARRAY(heard_symbol, kept->count / dimensions);
    radio_signal_view(signal, 0, kept->count / dimensions, symbols);
    double reach = reach_of(signal->channel);
    for (size_t i = 0; i < kept->count; i++) {
        const heard_symbol *symbol = &symbols[i / dimensions];
        double share = symbol->parts[i % dimensions] / (fmax(symbol->amplitude, 1e-10) * reach);
        kept->samples[i] = (int16_t)lrint(REACH_STEPS * fmin(fmax(share, -1), 1));
    }
    free(symbols);
}

void receiver_note_samples(receiver *self, const char *sender, uint64_t frame,
                           const radio_signal *signal) {
    size_t i = 0;
    while (i < self->snapshot_count && strcmp(self->snapshots[i].sender, sender) != 0)
        i++;
    if (!self->watched || i == MAX_NODES)
        return;
    if (i == self->snapshot_count)
        self->snapshots =
            memory_resize(self->snapshots, ++self->snapshot_count, sizeof(sample_snapshot));
    sample_snapshot *kept = &self->snapshots[i];
    snprintf(kept->sender, sizeof kept->sender, "%s", sender);
    kept->frame = frame;
    kept->channel = signal->channel;
    keep_symbols(kept, signal);
}

static json_t *constellation_json(const sample_snapshot *kept, double reach) {
    const modem *used = modem_of(kept->channel.modulation);
    json_t *points = json_array(), *levels = json_array();
    for (size_t i = 0; i < kept->count / 2 && i < SHOWN_POINTS; i++)
        json_array_append_new(
            points, json_pack("[ff]", round(1e3 * reach * kept->samples[2 * i] / REACH_STEPS) / 1e3,
                              round(1e3 * reach * kept->samples[2 * i + 1] / REACH_STEPS) / 1e3));
    for (unsigned label = 0; label < 1U << modem_label_bits(used); label++)
        json_array_append_new(levels, json_figure(used->levels[label]));
    return json_pack("{so so}", "points", points, "levels", levels);
}

static json_t *describe(const sample_snapshot *kept, const char *own_name) {
    const modem *used = modem_of(kept->channel.modulation);
    double reach = reach_of(kept->channel);
    json_int_t counts[BUCKETS] = {0};
    for (size_t i = 0; i < kept->count; i++) {
        int bucket = (kept->samples[i] + REACH_STEPS) * BUCKETS / (2 * REACH_STEPS);
        counts[bucket < BUCKETS ? bucket : BUCKETS - 1]++;
    }
    json_t *list = json_array();
    for (size_t i = 0; i < BUCKETS; i++)
        json_array_append_new(list, json_integer(counts[i]));
    return json_pack("{so ss sI so ss so so so so*}", "from", json_text(kept->sender), "to",
                     own_name, "frame", (json_int_t)kept->frame, "snr_db",
                     json_figure(kept->channel.erases ? NAN : kept->channel.snr_db), "modulation",
                     used->name, "low", json_figure(-reach), "high", json_figure(reach), "counts",
                     list, "constellation",
                     used->dimensions == 2 ? constellation_json(kept, reach) : NULL);
}

json_t *receiver_samples(receiver *self) {
    self->watched = true;
    json_t *links = json_array();
    for (size_t i = 0; i < self->snapshot_count; i++)
        json_array_append_new(links, describe(&self->snapshots[i], self->owner->name));
    return json_pack("{so}", "links", links);
}
