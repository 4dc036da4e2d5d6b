// What a receiver shows of its samples.
#include "node/receive/receiver.h"

#include "base/json.h"
#include "base/memory.h"

#include <math.h>
#include <string.h>

enum { BUCKETS = 60 };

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
    size_t count = radio_signal_samples(signal);
    kept->count = count < SNAPSHOT_SAMPLES ? count : SNAPSHOT_SAMPLES;
    memcpy(kept->samples, signal->samples, kept->count * sizeof *kept->samples);
}

static json_t *describe(const sample_snapshot *kept, const char *own_name) {
    double sigma = kept->channel.erases ? 0 : pow(10, -kept->channel.snr_db / 20);
    double step = kept->channel.erases ? 1 : channel_sample_step(kept->channel) * sigma;
    double reach = fmax(2, ceil(1 + 3.5 * sigma));
    json_int_t counts[BUCKETS] = {0};
    for (size_t i = 0; i < kept->count; i++) {
        double value = kept->samples[i] * step;
        if (kept->channel.erases)
            value = fmin(fmax(value, -1), 1);
        counts[(size_t)fmin(fmax((value + reach) / (2 * reach) * BUCKETS, 0), BUCKETS - 1)]++;
    }
    json_t *list = json_array();
    for (size_t i = 0; i < BUCKETS; i++)
        json_array_append_new(list, json_integer(counts[i]));
    return json_pack("{so ss sI so so so so}", "from", json_text(kept->sender), "to", own_name,
                     "frame", (json_int_t)kept->frame, "snr_db",
                     json_figure(kept->channel.erases ? NAN : kept->channel.snr_db), "low",
                     json_figure(-reach), "high", json_figure(reach), "counts", list);
}

json_t *receiver_samples(receiver *self) {
    self->watched = true;
    json_t *links = json_array();
    for (size_t i = 0; i < self->snapshot_count; i++)
        json_array_append_new(links, describe(&self->snapshots[i], self->owner->name));
    return json_pack("{so}", "links", links);
}
