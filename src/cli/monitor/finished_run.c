#include "cli/monitor/finished_run.h"

#include "base/clock.h"
#include "base/memory.h"
#include "cli/experiment/fields.h"
#include "cli/live/status.h"
#include "cli/report/page/page.h"
#include "daemon/control/network_status.h"
#include "dest/recorder/summary.h"

#include <pthread.h>
#include <sys/stat.h>

// Each is made once for a summary, since the page asks twice a second and anyone may ask.
struct finished_run {
    pthread_mutex_t lock;
    const char *folder;
    int64_t summary_ns; // when the summary that these two are from was written
    json_t *status;
    char *report;
};

finished_run *finished_run_create(const char *folder) {
    finished_run *self = NEW(finished_run);
    pthread_mutex_init(&self->lock, NULL);
    self->folder = folder;
    return self;
}

static void forget(finished_run *self) {
    json_decref(self->status);
    free(self->report);
    self->status = NULL;
    self->report = NULL;
}

void finished_run_destroy(finished_run *self) {
    forget(self);
    pthread_mutex_destroy(&self->lock);
    free(self);
}

// 0 when there is no such file.
static int64_t written_ns(const char *folder, const char *name) {
    char *path = string_format("%s/%s", folder, name);
    struct stat facts;
    bool exists = stat(path, &facts) == 0;
    free(path);
    return exists ? facts.st_mtim.tv_sec * NS_PER_S + facts.st_mtim.tv_nsec : 0;
}

// The run's own topology has its live changes as events.
static bool add_network(json_t *status, const char *folder, uint64_t frames, failure *why) {
    char *path = string_format("%s/topology.yaml", folder);
    timeline *history = timeline_load(path, NULL, 0, why);
    free(path);
    if (!history)
        return false;
    network_status_cache cache = {0};
    network_status_add(&cache, history, frames - 1, status);
    network_status_cache_clear(&cache);
    timeline_destroy(history);
    // No node is connected any more, which is no fault: draw the network as it ran.
    json_t *linked = json_pack("{s{} sO}", "nodes", "network", status_at(status, "network")), *node;
    const char *name;
    json_object_foreach(status_at(status, "network.nodes"), name, node) {
        json_object_set_new(status_at(linked, "nodes"), name, json_pack("{sb}", "connected", true));
    }
    status_add_states(linked);
    json_decref(linked);
    return true;
}

static json_t *read_status(const char *folder, failure *why) {
    json_t *status = stored_read(folder, "summary.json", SUMMARY_VERSION, why);
    double frames = status_figure(status, "frames.sent");
    if (status && !(frames >= 1 && frames <= 0x1p53))
        failure_set(why, STATUS_FAILED, "the last run had no frames");
    else if (status) {
        json_object_set_new(status, "recent", json_deep_copy(status));
        json_object_update_new(status, json_pack("{sb sI sn}", "finished", true, "next_frame",
                                                 (json_int_t)frames, "frame_limit"));
        if (add_network(status, folder, (uint64_t)frames, why))
            return status;
    }
    json_decref(status);
    return NULL;
}

// A recorder removes the summary when it continues a run, so a killed run has none.
static bool refresh(finished_run *self, failure *why) {
    int64_t summary_ns = self->folder ? written_ns(self->folder, "summary.json") : 0;
    if (!summary_ns)
        return fail_run(
            why, self->folder
                     ? "no run has finished"
                     : "a finished run is shown only by a monitor with a topology and --results");
    if (summary_ns != self->summary_ns)
        forget(self);
    self->summary_ns = summary_ns;
    return self->status || (self->status = read_status(self->folder, why));
}

json_t *finished_run_status(finished_run *self, failure *why) {
    pthread_mutex_lock(&self->lock);
    json_t *status = refresh(self, why) ? json_deep_copy(self->status) : NULL;
    pthread_mutex_unlock(&self->lock);
    return status;
}

static char *draw_report(const char *folder, failure *why) {
    report_data data = {0};
    chart_list figures = {0};
    char *page = NULL;
    if (report_data_load_one(&data, folder, why)) {
        chart_list_add_curves(&figures, &data);
        chart_list_add_distributions(&figures, &data);
        page = page_html(&data, &figures, "bilayer report");
    }
    chart_list_clear(&figures);
    report_data_clear(&data);
    return page;
}

char *finished_run_report(finished_run *self, failure *why) {
    pthread_mutex_lock(&self->lock);
    bool is_drawn =
        refresh(self, why) && (self->report || (self->report = draw_report(self->folder, why)));
    char *page = is_drawn ? string_copy(self->report) : NULL;
    pthread_mutex_unlock(&self->lock);
    return page;
}
