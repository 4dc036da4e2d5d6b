#include "sim/rare/pilot.h"

#include "base/log.h"
#include "base/memory.h"
#include "base/numeric/random.h"
#include "network/tilting.h"
#include "sim/rare/fit.h"

#include <inttypes.h>

enum { MOST_ROUNDS = 10 };

typedef struct {
    const simulation_setup *setup;
    char *text; // of the run's topology
    uint64_t seed;
    tilt_fit *fit;
    const topology *tilted; // of this round
} pilot;

bool pilot_check(timeline *history, failure *why) {
    const topology *network = timeline_at(history, 0);
    bool applies = timeline_next_change(history, 0) == UINT64_MAX
                       ? tilting_is_possible(network, why)
                       : fail_input(why, "the network changes during the run; remove its 'events'");
    topology_release(network);
    return applies || fail_within(why, "--rare does not apply");
}

static timeline *load(const pilot *self, char **settings, size_t count, failure *why) {
    timeline *history =
        timeline_parse("--rare", self->text, (const char *const *)settings, count, why);
    for (size_t i = 0; i < count; i++)
        free(settings[i]);
    return history;
}

static void note_outage(void *context, const frame_record *record) {
    pilot *self = context;
    if (record->reason.cause != CAUSE_NONE)
        tilt_fit_add_outage(self->fit, self->tilted, record->frame);
}

static bool run_round(pilot *self, unsigned round, failure *why) {
    char *settings[] = {tilt_fit_setting(self->fit),
                        string_format("seed=%" PRIu64, random_at(self->seed, round)),
                        string_format("traffic.frames=%" PRIu64, tilt_fit_round_frames(self->fit))};
    timeline *history = load(self, settings, COUNT_OF(settings), why);
    if (!history)
        return false;
    const simulation_setup *run = self->setup;
    char *label = run->label ? string_format("%spilot %u: ", run->label, round + 1) : NULL;
    self->tilted = timeline_at(history, 0);
    bool done = simulation_watch(&(simulation_setup){history, .threads = run->threads,
                                                     .interrupt = run->interrupt, .label = label},
                                 (record_watcher){self, note_outage}, why);
    topology_release(self->tilted);
    timeline_destroy(history);
    free(label);
    return done && (!run->interrupt || !*run->interrupt ||
                    fail_run(why, "interrupted in the pilot of --rare, before the first frame"));
}

timeline *pilot_run(const simulation_setup *setup, uint64_t *frames, failure *why) {
    if (!pilot_check(setup->history, why))
        return NULL;
    const topology *network = timeline_at(setup->history, 0);
    pilot self = {setup, timeline_format(setup->history), random_named(network->seed, "pilot"),
                  .fit = tilt_fit_create(network)};
    bool going = true, settled = false;
    *frames = 0;
    for (unsigned round = 0; going && !settled && round < MOST_ROUNDS; round++) {
        going = run_round(&self, round, why);
        settled = going && tilt_fit_end_round(self.fit);
        *frames += tilt_fit_round_frames(self.fit);
    }
    if (going && !settled)
        log_warning("the pilot of --rare found few of the likely ways to lose a frame, so the "
                    "interval may narrow slowly; compare several seeds");
    timeline *tilted = going ? load(&self, (char *[]){tilt_fit_setting(self.fit)}, 1, why) : NULL;
    tilt_fit_destroy(self.fit);
    free(self.text);
    topology_release(network);
    return tilted;
}
