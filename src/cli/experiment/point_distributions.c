#include "cli/experiment/point.h"

#include "base/json.h"
#include "base/log.h"
#include "base/memory.h"
#include "cli/experiment/fields.h"
#include "measure/frames_csv/frames_csv.h"
#include "measure/histogram.h"
#include "measure/sampling.h"

#include <math.h>
#include <string.h>

enum { PERIODS = 50, STEPS_PER_DECADE = 10, EVEN_STEPS = 20 };

typedef struct {
    uint64_t first_frame, frames;
    double outages; // weighted
} period;

typedef struct {
    column_list columns;
    double *squares; // by column
    frame_sampling sampling;
    histogram *latency;
    uint64_t rows, timed, period_frames;
    period periods[PERIODS];
} survey;

static void add_record(void *context, const frame_record *record) {
    survey *self = context;
    if (!self->squares) {
        self->squares = NEW_ARRAY(double, record->figure_count + 1);
        size_t column = columns_find(&self->columns, WEIGHT_COLUMN);
        self->sampling = (frame_sampling){.weighted = column != NO_COLUMN, .weight_column = column};
    }
    double weight = frame_sampling_weight(&self->sampling, record);
    for (size_t i = 0; i < record->figure_count; i++)
        if (!isnan(record->figures[i]))
            self->squares[i] += weight * record->figures[i] * weight * record->figures[i];
    uint64_t index = self->rows++ / self->period_frames;
    period *now = &self->periods[index < PERIODS ? index : PERIODS - 1];
    if (!now->frames++)
        now->first_frame = record->frame;
    now->outages += record->reason.cause != CAUSE_NONE ? weight : 0;
    if (record->reason.cause == CAUSE_NONE && !isnan(record->latency_ms) &&
        !self->sampling.weighted) {
        histogram_add(self->latency, record->latency_ms);
        self->timed++;
    }
}

// Pairs of a latency and the share of the delivered frames that took at least that long.
static json_t *latency_json(const survey *self) {
    json_t *pairs = json_array();
    double count = (double)self->timed, slower = count;
    while (slower >= 1) {
        double ms = histogram_percentile(self->latency, (count - slower + 1) / count);
        json_array_append_new(pairs, json_pack("[of]", json_figure(ms), slower / count));
        slower = floor(fmax(slower - count / EVEN_STEPS, slower / pow(10, 1.0 / STEPS_PER_DECADE)));
    }
    return pairs;
}

static json_t *squares_json(const survey *self) {
    json_t *squares = json_object();
    for (size_t i = 0; self->squares && i < self->columns.count; i++) {
        const char *name = self->columns.names[i], *leaf = strrchr(name, '.');
        if (leaf && strcmp(leaf, ".bit_errors") == 0)
            json_object_set_new(squares, name, json_figure(self->squares[i]));
    }
    return squares;
}

static json_t *periods_json(const survey *self) {
    json_t *list = json_array();
    for (const period *at = self->periods; at < self->periods + PERIODS && at->frames; at++)
        json_array_append_new(
            list, json_pack("[IIo]", (json_int_t)at->first_frame, (json_int_t)at->frames,
                            self->sampling.weighted ? json_figure(at->outages)
                                                    : json_integer((json_int_t)at->outages)));
    return list;
}

bool point_add_distributions(json_t *point, const char *folder, failure *why) {
    double sent = field_number(point, "frames.sent");
    survey self = {.latency = histogram_create(),
                   .period_frames = (uint64_t)fmin(fmax(1, ceil(sent / PERIODS)), 0x1p53)};
    char *path = string_format("%s/frames.csv", folder);
    bool done = frames_csv_read(path, &self.columns, add_record, &self, why) &&
                ((double)self.rows <= sent ||
                 fail_input(why, "%s has %.0f frames, but the run's summary counts %.0f", path,
                            (double)self.rows, sent));
    if (done && (double)self.rows < sent)
        log_warning("%s keeps only %.0f of the %.0f frames, so their distributions are left out",
                    folder, (double)self.rows, sent);
    else if (done)
        json_object_set_new(point, "distributions",
                            json_pack("{so so so}", "latency_ms", latency_json(&self), "squares",
                                      squares_json(&self), "periods", periods_json(&self)));
    free(path);
    free(self.squares);
    histogram_destroy(self.latency);
    columns_clear(&self.columns);
    return done;
}
