#include "sim/simulation.h"

#include "base/clock.h"
#include "base/json.h"
#include "base/log.h"
#include "base/memory.h"
#include "dest/recorder/csv_columns.h"
#include "node/session/window.h"
#include "sim/collector.h"
#include "sim/rare/pilot.h"
#include "sim/virtual_network.h"

#include <math.h>
#include <pthread.h>

typedef struct {
    const simulation_setup *setup;
    feed *traffic;
    results *kept;
    collector *gatherer;
    recorded_part earlier;
    uint64_t frames;
    bool independent;
    record_watcher watcher;
    uint64_t pilot_frames;
} simulation;

typedef struct {
    simulation *run;
    pthread_t thread;
    workspace *tools;
    stretch work;
} simulator;

// A virtual network's result sink only gathers records: the run's own result sink begins and ends
// once.
static bool stretch_begin(void *context, uint64_t run, recorded_part *earlier, failure *why) {
    (void)run, (void)why;
    earlier->frames = ((simulator *)context)->work.first_frame;
    return true;
}

static bool stretch_deliver(void *context, uint64_t frame, const uint8_t *payload, size_t size,
                            failure *why) {
    const result_sink *records = results_sink(((simulator *)context)->run->kept);
    return records->deliver(records->context, frame, payload, size, why);
}

static bool stretch_add(void *context, frame_record *record, failure *why) {
    (void)why;
    simulator *self = context;
    stretch *work = &self->work;
    work->records =
        memory_grow(work->records, work->count, &work->capacity, sizeof(frame_record *));
    work->records[work->count++] = record;
    if (!self->run->independent)
        collector_hand_in(self->run->gatherer, work);
    return true;
}

static void *simulate_stretches(void *context) {
    simulator *self = context;
    simulation *run = self->run;
    result_sink records = {.context = self,
                           .columns = results_sink(run->kept)->columns,
                           .begin = stretch_begin,
                           .deliver = stretch_deliver,
                           .add = stretch_add};
    while (collector_assign(run->gatherer, &self->work)) {
        virtual_network *nodes = virtual_network_create(&(virtual_network_setup){
            run->setup->history, self->work.first_frame, self->work.end_frame, run->traffic,
            &records, self->tools, run->independent, NULL});
        while (virtual_network_step(nodes) && !collector_is_over(run->gatherer))
            continue;
        failure why;
        if (!virtual_network_outcome(nodes, &why))
            collector_fail(run->gatherer, &why);
        virtual_network_destroy(nodes);
        collector_hand_in(run->gatherer, &self->work);
    }
    return NULL;
}

// Walks the states of the run: finds its length, and makes all columns before threads share them.
static void survey(simulation *self) {
    column_map map = {0};
    self->independent = true;
    for (uint64_t frame = 0;;) {
        const topology *network = timeline_at(self->setup->history, frame);
        column_map_fit(&map, network, results_sink(self->kept)->columns);
        self->independent = self->independent && !topology_couples_frames(network);
        uint64_t limit = source_frame_limit(network, self->traffic);
        self->frames = limit > frame ? limit : frame;
        topology_release(network);
        frame = timeline_next_change(self->setup->history, frame);
        if (frame > self->frames || frame == NO_FRAME)
            break;
    }
    column_map_clear(&map);
}

// Long enough to fill the decoder's lanes and to pay for a virtual network; short enough for the
// cache.
static uint64_t stretch_frames(const simulation *self, const topology *network, workspace *tools) {
    if (!self->independent)
        return NO_FRAME;
    const code *sent = network->nodes[0].code;
    double batch = (double)codec_batch_size(workspace_codec(tools, sent, network->algorithm));
    double length = code_describe(sent)->length;
    double wanted = fmax(batch > 1 ? fmin(16 * batch, fmax(batch, 1e7 / length)) : 1, 2e5 / length);
    return (uint64_t)fmin(fmin(wanted, MAX_WINDOW),
                          ceil((double)self->frames / self->setup->threads));
}

static void run_threads(simulation *self, const topology *network) {
    int64_t started = clock_now_ns(), cpu_before = clock_read_ns(CLOCK_PROCESS_CPUTIME_ID),
            decoding = 0;
    unsigned count = self->independent ? self->setup->threads : 1, running = 1;
    simulator *all = NEW_ARRAY(simulator, count);
    for (unsigned i = 0; i < count; i++)
        all[i] = (simulator){.run = self, .tools = workspace_create()};
    self->gatherer = collector_create(&(collector_setup){
        self->setup, self->kept, self->frames, stretch_frames(self, network, all[0].tools),
        self->earlier, self->watcher});
    while (running < count &&
           pthread_create(&all[running].thread, NULL, simulate_stretches, &all[running]) == 0)
        running++;
    simulate_stretches(&all[0]);
    for (unsigned i = 0; i < count; i++) {
        if (i > 0 && i < running)
            pthread_join(all[i].thread, NULL);
        decoding += workspace_decode_ns(all[i].tools);
        workspace_destroy(all[i].tools);
    }
    free(all);
    if (self->setup->label)
        log_progress_end();
    double wall_s = (double)(clock_now_ns() - started) / 1e9;
    results_annotate(self->kept, "simulation",
                     json_pack("{si ss sf sf sf so}", "threads", running, "kernel",
                               cpu_kernel_name(cpu_kernel()), "wall_s", wall_s, "cpu_s",
                               (double)(clock_read_ns(CLOCK_PROCESS_CPUTIME_ID) - cpu_before) / 1e9,
                               "decoding_cpu_s", (double)decoding / 1e9, "frames_per_wall_second",
                               json_figure((double)(tally_sent(results_totals(self->kept)) -
                                                    self->earlier.frames) /
                                           wall_s)));
}

static void warn_of_imprecision(const simulation *self) {
    const tally *totals = results_totals(self->kept);
    proportion_estimate rate = tally_outage_rate(totals);
    double wanted = self->setup->precision, reached = proportion_precision(rate);
    double sent = (double)tally_sent(totals);
    const char *label = self->setup->label ? self->setup->label : "";
    if (wanted == 0 || tally_sent(totals) < self->frames || (rate.reliable && reached <= wanted))
        return;
    if (rate.reliable && reached < 1)
        log_warning("%sall %.0f frames gave a precision of only %.2g; for %g, raise --frames to "
                    "about %.0f",
                    label, sent, reached, wanted,
                    100 * ceil(sent / 100 * pow(reached / wanted, 2)));
    else
        log_warning("%sall %.0f frames were too few for a precision of %g; raise --frames", label,
                    sent, wanted);
}

static bool simulate(simulation *self, const topology *network, failure *why) {
    const result_sink *records = results_sink(self->kept);
    survey(self);
    // Results never carry on with run 0.
    uint64_t run = self->setup->resume && self->independent && !self->traffic;
    if (!records->begin(records->context, run, &self->earlier, why))
        return false;
    run_threads(self, network);
    run_state state = {.file_bytes = self->traffic ? self->traffic->file_bytes : UNKNOWN_SIZE};
    bool ran = collector_outcome(self->gatherer, &state.ended, why);
    collector_destroy(self->gatherer);
    warn_of_imprecision(self);
    if (self->watcher.see)
        return ran;
    if (self->pilot_frames)
        results_annotate(self->kept, "pilot_frames", json_count(self->pilot_frames));
    failure later;
    return records->end(records->context, &state, ran ? why : &later) && ran;
}

static bool run_whole(simulation self, json_t **summary, failure *why) {
    const simulation_setup *setup = self.setup;
    memory_keep_large_blocks();
    const topology *network = timeline_at(setup->history, 0);
    if (network->traffic.kind == TRAFFIC_UDP || network->traffic.kind == TRAFFIC_TUN)
        log_warning("a simulation has no live traffic, so its frames carry random data");
    if (network->traffic.kind != TRAFFIC_FILE || (self.traffic = file_feed_open(network, why)))
        self.kept =
            results_create(&(results_setup){setup->history, setup->folder, NULL, true}, why);
    bool done = self.kept && simulate(&self, network, why);
    *summary = self.kept ? json_incref(results_summary(self.kept)) : NULL;
    results_destroy(self.kept);
    if (self.traffic)
        self.traffic->destroy(self.traffic);
    topology_release(network);
    return done;
}

bool simulation_watch(const simulation_setup *setup, record_watcher watcher, failure *why) {
    json_t *none;
    return run_whole((simulation){.setup = setup, .watcher = watcher}, &none, why);
}

bool simulation_run(const simulation_setup *setup, json_t **summary, failure *why) {
    if (!setup->rare)
        return run_whole((simulation){.setup = setup}, summary, why);
    simulation_setup tilted = *setup;
    simulation self = {.setup = &tilted};
    *summary = NULL;
    tilted.history = pilot_run(setup, &self.pilot_frames, why);
    bool done = tilted.history && run_whole(self, summary, why);
    timeline_destroy(tilted.history);
    return done;
}
