#include "dest/recorder/journal/stored_run.h"

#include "base/log.h"
#include "base/memory.h"
#include "base/text.h"
#include "dest/recorder/journal/checkpoint.h"
#include "dest/recorder/results_folder.h"
#include "measure/frames_csv/frames_csv.h"

#include <math.h>
#include <string.h>

static frame_range span_of(const char *folder) {
    char *path = string_format("%s/frames.csv", folder);
    frame_range span = frames_csv_span(path);
    free(path);
    return span;
}

bool stored_run_has_rows(const char *folder) {
    return span_of(folder).until > 0;
}

bool stored_run_agrees(const char *folder, const json_t *summary) {
    frame_range span = span_of(folder);
    double rows = (double)(span.until - span.from),
           sent = json_number_value(json_object_get(json_object_get(summary, "frames"), "sent"));
    // The first rows may have been removed for space, and the last left out by a slow disk.
    return sent == rows ||
           (sent > rows && (span.from > 0 || json_object_get(summary, "rows_left_out")));
}

json_t *stored_run_summary(const char *folder, failure *why) {
    char *path = string_format("%s/topology.yaml", folder);
    timeline *history = timeline_load(path, NULL, 0, why);
    free(path);
    if (!history)
        log_warning("the codes and the nodes are left out: %s", why->message);
    uint64_t run;
    bool simulated = results_folder_run(folder, &run) && run_is_simulated(run);
    run_totals totals;
    run_state unknown = {.file_bytes = UNKNOWN_SIZE, .clock_uncertainty_ms = simulated ? 0 : NAN};
    json_t *summary =
        run_totals_init(&totals, history, simulated, why) && checkpoint_load(&totals, folder, why)
            ? run_totals_summary(&totals, &unknown)
            : NULL;
    run_totals_clear(&totals);
    timeline_destroy(history);
    return summary;
}

// As it would be written now, since another version may lay the file out differently.
static char *stored_topology(const char *path, failure *why) {
    timeline *history = timeline_load(path, NULL, 0, why);
    char *text = history ? timeline_format(history) : NULL;
    timeline_destroy(history);
    return text;
}

static bool check_topology(const char *folder, timeline *history, failure *why) {
    char *path = string_format("%s/topology.yaml", folder), *then = stored_topology(path, why),
         *now = timeline_format(history);
    bool same = then && (strcmp(then, now) == 0 ||
                         fail_input(why,
                                    "the run in %s had another topology, other settings or live "
                                    "changes; name %s as the topology, without --set or --frames",
                                    folder, path));
    free(path);
    free(then);
    free(now);
    return same;
}

bool stored_run_check_resume(const char *folder, timeline *history, bool simulated, uint64_t *run,
                             failure *why) {
    if (!folder)
        return fail_input(why, "--resume needs --out, the folder of the run to continue");
    if (!results_folder_run(folder, run))
        return fail_input(why, "--resume: %s holds no run; leave --resume out to begin one",
                          folder);
    if (run_is_simulated(*run) != simulated)
        return fail_input(why, "--resume: the run in %s was %s; resume it with 'bilayer %s'",
                          folder, simulated ? "live" : "simulated", simulated ? "run" : "simulate");
    return check_topology(folder, history, why) || fail_within(why, "--resume");
}
