#include "cli/testbed/testbed.h"

#include "base/clock.h"
#include "base/log.h"
#include "base/memory.h"
#include "base/timer_heap.h"
#include "cli/live/status.h"
#include "cli/testbed/local_daemons.h"
#include "daemon/control/call.h"

#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define LOOK_EVERY_NS (250 * NS_PER_MS)
#define STEP_PATIENCE_NS (5 * NS_PER_S)
enum { POLL_MS = 20, CONTROL_TIMEOUT_MS = 500, READ_BYTES = 1 << 16 };

// A run that is stopped ends from the source on, so that no frame under way counts as outage.
typedef enum { RUNS, SOURCE_ENDS, RECORDER_ENDS, OTHERS_END, OVER } testbed_phase;

typedef struct {
    const testbed_setup *setup;
    local_daemons *daemons;
    testbed_phase phase;
    int64_t phase_ends_ns, next_look_ns;
    net_client *recorder;
    child monitor;
    char *output;
    size_t output_size;
    bool output_ended, failed;
    failure why;
} testbed;

static child *process_of(const testbed *self, size_t index) {
    return &self->daemons->nodes[index].process;
}

static void enter(testbed *self, testbed_phase phase) {
    if (phase <= self->phase)
        return;
    self->phase = phase;
    // The recorder may have a large file to put on disk.
    self->phase_ends_ns = clock_now_ns() + STEP_PATIENCE_NS * (phase == RECORDER_ENDS ? 12 : 1);
    for (size_t i = 0; i < self->daemons->count; i++)
        if (phase == OTHERS_END || i == (phase == SOURCE_ENDS ? 0 : self->daemons->recorder))
            child_signal(process_of(self, i), SIGTERM);
}

static void fail_with(testbed *self, exit_status status, const char *name, const char *what) {
    if (!self->failed)
        failure_set(&self->why, status, "%s %s", name, what);
    self->failed = true;
    enter(self, SOURCE_ENDS);
}

static void note_end(testbed *self, size_t index) {
    const local_daemon *node = &self->daemons->nodes[index];
    int status = node->process.status;
    bool vital = index == 0 || index == self->daemons->recorder;
    if (WIFEXITED(status) && WEXITSTATUS(status) != 0 && node->joined) {
        log_warning("%s failed; frames that need it count as outage", node->name);
    } else if (WIFEXITED(status) && WEXITSTATUS(status) != 0) {
        fail_with(self, WEXITSTATUS(status) == STATUS_BAD_INPUT ? STATUS_BAD_INPUT : STATUS_FAILED,
                  node->name, "failed; its own message is above");
    } else if (WIFSIGNALED(status) && !(WTERMSIG(status) == SIGTERM && self->phase != RUNS)) {
        char what[128];
        snprintf(what, sizeof what, "was ended by signal %d (%s)", WTERMSIG(status),
                 strsignal(WTERMSIG(status)));
        if (vital)
            fail_with(self, STATUS_FAILED, node->name, what);
        else
            log_warning("%s %s; frames that need it count as outage", node->name, what);
    } else if (!vital) {
        return;
    }
    if (vital)
        enter(self, index == 0 ? RECORDER_ENDS : OTHERS_END);
}

// A monitor that cannot start ends the run, but an experiment outlives one that is killed.
static void note_monitor_end(testbed *self) {
    int status = self->monitor.status;
    if (WIFEXITED(status) && WEXITSTATUS(status) != 0)
        fail_with(self, STATUS_FAILED, "the monitor", "failed; its own message is above");
    else
        log_warning("the monitor has ended; 'bilayer monitor' starts another");
}

static void read_output(testbed *self) {
    struct pollfd pipe = {.fd = self->output_ended ? -1 : self->daemons->summary_pipe,
                          .events = POLLIN};
    if (poll(&pipe, 1, self->output_ended ? 2 : POLL_MS) <= 0)
        return;
    self->output = memory_resize(self->output, self->output_size + READ_BYTES, 1);
    ssize_t got = read(pipe.fd, self->output + self->output_size, READ_BYTES);
    self->output_ended = got <= 0;
    self->output_size += got > 0 ? (size_t)got : 0;
}

static json_t *ask_status(testbed *self) {
    const local_daemon *node = &self->daemons->nodes[self->daemons->recorder];
    failure ignored; // the recorder is starting or ending, or has been stopped
    if (!self->recorder)
        self->recorder = net_client_open(self->daemons->keys, node->name, &node->address,
                                         CONTROL_TIMEOUT_MS, &ignored);
    json_t *status = self->recorder
                         ? control_call(self->recorder,
                                        &(control_request){.kind = CONTROL__REQUEST__KIND__STATUS},
                                        CONTROL_TIMEOUT_MS, &ignored)
                         : NULL;
    if (!status && self->recorder) {
        net_client_close(self->recorder);
        self->recorder = NULL;
    }
    return status;
}

// A relay's daemon ends when it leaves the network. One that returns is switched off at first,
// which shows even if no look fell into its absence. One that a user has ended stays away.
static bool needs_daemon(const local_daemon *known, const json_t *node) {
    return !known || (!known->process.pid &&
                      (known->left || (known->process.status == 0 && status_flag(node, "down"))));
}

static void welcome_relays(testbed *self, const json_t *status) {
    const char *name;
    json_t *node, *nodes = status_at(status, "network.nodes");
    json_object_foreach(nodes, name, node) {
        if (!needs_daemon(local_daemons_find(self->daemons, name), node))
            continue;
        endpoint address = {.port = (uint16_t)json_integer_value(status_at(node, "port"))};
        snprintf(address.host, sizeof address.host, "%s", status_text(node, "host"));
        failure why;
        if (local_daemons_add_relay(self->daemons, name,
                                    status_flag(node, "has_address") ? &address : NULL, &why))
            log_info("%s joins", name);
        else
            log_warning("%s cannot join: %s", name, why.message);
    }
    for (size_t i = 0; i < self->daemons->count; i++)
        self->daemons->nodes[i].left = !json_object_get(nodes, self->daemons->nodes[i].name);
}

static void look_at_progress(testbed *self) {
    const testbed_setup *setup = self->setup;
    json_t *status = ask_status(self);
    // A status takes the recorder about a millisecond, in which frames wait.
    self->next_look_ns = clock_now_ns() + LOOK_EVERY_NS * (setup->max_errors ? 1 : 2);
    if (!status)
        return;
    welcome_relays(self, status);
    const json_t *frames = json_object_get(status, "frames");
    json_int_t outage = json_integer_value(json_object_get(frames, "outage"));
    json_int_t limit = json_integer_value(json_object_get(status, "frame_limit"));
    char of[32] = "";
    if (limit)
        snprintf(of, sizeof of, " of %lld", limit);
    if (setup->label)
        log_progress("%s%lld%s frames, %lld outage, %.1f Mb/s", setup->label,
                     json_integer_value(json_object_get(frames, "sent")), of, outage,
                     json_number_value(json_object_get(status, "goodput_mbps")));
    if (setup->max_errors && (uint64_t)outage >= setup->max_errors)
        enter(self, SOURCE_ENDS);
    json_decref(status);
}

static void supervise(testbed *self) {
    while (self->phase != OVER) {
        read_output(self);
        bool running = false;
        for (size_t i = 0; i < self->daemons->count; i++) {
            if (child_reap(process_of(self, i)))
                note_end(self, i);
            running = running || process_of(self, i)->pid;
        }
        if (child_reap(&self->monitor) && self->phase == RUNS)
            note_monitor_end(self);
        if (self->setup->interrupt && *self->setup->interrupt)
            enter(self, SOURCE_ENDS);
        if (!running && self->output_ended)
            enter(self, OVER);
        else if (clock_now_ns() > self->phase_ends_ns)
            enter(self, self->phase + 1);
        else if (self->phase == RUNS && !self->output_size && clock_now_ns() >= self->next_look_ns)
            look_at_progress(self);
    }
}

bool testbed_run(const testbed_setup *setup, json_t **summary, failure *why) {
    *summary = NULL;
    local_daemons_options options = {setup->folder, setup->threads, setup->settings, setup->resume,
                                     setup->busy_poll};
    testbed self = {.setup = setup,
                    .daemons = local_daemons_start(setup->history, &options, why),
                    .phase_ends_ns = NEVER,
                    .next_look_ns = clock_now_ns() + LOOK_EVERY_NS};
    if (!self.daemons)
        return false;
    if (setup->monitor && !child_start(&self.monitor, setup->monitor, STDERR_FILENO, &self.why)) {
        self.failed = true;
        enter(&self, SOURCE_ENDS);
    }
    supervise(&self);
    child_signal(&self.monitor, SIGKILL); // it keeps nothing, and may be waiting for a daemon
    child_wait(&self.monitor);
    log_progress_end();
    if (self.recorder)
        net_client_close(self.recorder);
    local_daemons_destroy(self.daemons);
    if (self.output && self.why.status != STATUS_BAD_INPUT)
        *summary = json_loadb(self.output, self.output_size, 0, NULL);
    free(self.output);
    if (self.failed)
        *why = self.why;
    return !self.failed && (*summary || fail_run(why, "the run ended with no summary"));
}
