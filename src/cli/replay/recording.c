#include "cli/replay/recording.h"

#include "base/memory.h"
#include "cli/experiment/fields.h"
#include "cli/experiment/store.h"
#include "dest/recorder/results_folder.h"
#include "dest/recorder/summary.h"
#include "measure/frames_csv/frames_csv.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

typedef struct {
    uint64_t wanted, last;
    frame_record *found;
    bool any;
} row_search;

static void consider(void *context, const frame_record *record) {
    row_search *self = context;
    self->last = record->frame;
    self->any = true;
    bool better = self->wanted == FIRST_OUTAGE
                      ? !self->found || (self->found->reason.cause == CAUSE_NONE &&
                                         record->reason.cause != CAUSE_NONE)
                      : record->frame == self->wanted;
    if (!better)
        return;
    free(self->found);
    self->found = frame_record_create(record->frame, record->figure_count);
    self->found->reason = record->reason;
    self->found->wrong = record->wrong;
    memcpy(self->found->figures, record->figures, record->figure_count * sizeof(double));
}

static bool find_row(frame_row *row, const char *folder, uint64_t frame, failure *why) {
    if (store_exists(folder))
        return fail_input(why, "%s is a sweep; name one of its points, such as %s/point-001",
                          folder, folder);
    char *path = string_format("%s/frames.csv", folder);
    row_search search = {.wanted = frame};
    bool found = frames_csv_read(path, &row->columns, consider, &search, why);
    row->record = search.found;
    frame_range rows = frames_csv_span(path);
    if (found && !search.any)
        found = fail_input(why, "%s has no frames", path);
    else if (found && !search.found && frame < rows.from)
        found = fail_input(why, "%s has no frame %" PRIu64 "; its first is %" PRIu64, path, frame,
                           rows.from);
    else if (found && !search.found)
        found = fail_input(why, "%s has no frame %" PRIu64 "; its last is %" PRIu64, path, frame,
                           search.last);
    free(path);
    return found;
}

static bool check_codes(const recording *self, failure *why) {
    const topology *network = self->network;
    for (const topology_node *node = network->nodes; node < network->nodes + network->node_count;
         node++) {
        if (!node->code)
            continue;
        const char *then = field_text(
            json_object_get(field_at(self->summary, "codes"), node->code_name), "fingerprint");
        if (*then && strcmp(then, code_describe(node->code)->fingerprint) != 0)
            return fail_input(why,
                              "the code '%s' is not the one that bilayer %.20s ran; restore its "
                              "file, or replay with that version",
                              node->code_name, field_text(self->summary, "bilayer_version"));
    }
    return true;
}

// A process that had died is in no topology, so only the row knows of it.
static bool take_absent_relay_down(recording *self, failure *why) {
    const frame_record *record = self->row.record;
    int node = topology_find_node(self->network, record->reason.blamed);
    if (!self->live || record->reason.cause != CAUSE_RELAY_DOWN || node == NO_NODE ||
        self->network->nodes[node].down)
        return true;
    char *change = string_format("{set: {nodes.%s.down: true}}", record->reason.blamed);
    self->relay_taken_down = timeline_add_change(self->history, record->frame, change, false, why);
    free(change);
    topology_release(self->network);
    self->network = timeline_at(self->history, record->frame);
    return self->relay_taken_down;
}

bool recording_load(recording *self, const char *folder, uint64_t frame, failure *why) {
    if (!find_row(&self->row, folder, frame, why))
        return false;
    if (stored_exists(folder, "summary.json") &&
        !(self->summary = stored_read(folder, "summary.json", SUMMARY_VERSION, why)))
        return false;
    // A run that was killed has no summary, but its name tells how it was made.
    uint64_t run;
    self->live = self->summary ? strcmp(field_text(self->summary, "mode"), "simulated") != 0
                               : !results_folder_run(folder, &run) || !run_is_simulated(run);
    static const char *const untimed[] = {"traffic.deadline_ms=null"};
    char *path = string_format("%s/topology.yaml", folder);
    self->history = timeline_load(path, untimed, self->live ? 1 : 0, why);
    free(path);
    if (!self->history)
        return false;
    self->network = timeline_at(self->history, self->row.record->frame);
    traffic_kind kind = self->network->traffic.kind;
    if (self->live && (kind == TRAFFIC_UDP || kind == TRAFFIC_TUN))
        return fail_input(why, "the run carried packets, which are not recorded, so its frames "
                               "cannot be made again");
    return check_codes(self, why) && take_absent_relay_down(self, why);
}

void recording_clear(recording *self) {
    row_clear(&self->row);
    if (self->network)
        topology_release(self->network);
    timeline_destroy(self->history);
    json_decref(self->summary);
}

double row_figure(const frame_row *self, const char *column) {
    size_t index = columns_find(&self->columns, column);
    return index < self->record->figure_count ? self->record->figures[index] : NAN;
}

void row_clear(frame_row *self) {
    free(self->record);
    columns_clear(&self->columns);
}
