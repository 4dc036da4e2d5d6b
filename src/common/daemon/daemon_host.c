#include "daemon/daemon_host.h"

#include "base/clock.h"
#include "base/log.h"
#include "base/memory.h"
#include "daemon/peer_links.h"
#include "daemon/precise_timer.h"
#include "daemon/workers.h"
#include "net/lookup.h"

#include <math.h>
#include <string.h>
#include <unistd.h>

enum { TICK_MS = 100 };
static const int STOP_SIGNALS[] = {SIGTERM, SIGINT, SIGHUP};

struct daemon_host {
    uv_loop_t loop;
    const daemon_options *plan;
    host outside;
    node_setup setup;
    node_session *node;
    peer_links *links;
    workers *threads;
    precise_timer *wake;
    uv_timer_t tick;
    uv_signal_t signals[COUNT_OF(STOP_SIGNALS)];
    bool failed;
    failure why;
};

static int64_t now_ns(void *context) {
    (void)context;
    return clock_now_ns();
}

static void send_message(void *context, const outgoing *message) {
    peer_links_send(((daemon_host *)context)->links, message);
}

static void submit(void *context, job *work) {
    daemon_host *self = context;
    workers_follow(self->threads, self->node->run, self->node->floor);
    workers_submit(self->threads, work);
}

static void wake_at(void *context, int64_t at_ns) {
    precise_timer_fire_by(((daemon_host *)context)->wake, at_ns);
}

static bool clock_offset(void *context, const char *peer, int64_t *offset_ns,
                         int64_t *uncertainty_ns) {
    return peer_links_clock_offset(((daemon_host *)context)->links, peer, offset_ns,
                                   uncertainty_ns);
}

// getrusage would count the parent's memory from before the exec.
static process_facts describe_process(void *context) {
    (void)context;
    process_facts facts = {.pid = (uint32_t)getpid()};
    FILE *status = fopen("/proc/self/status", "re");
    for (char line[256]; status && !facts.peak_memory_bytes && fgets(line, sizeof line, status);)
        if (strncmp(line, "VmHWM:", 6) == 0)
            facts.peak_memory_bytes = 1024 * strtoull(line + 6, NULL, 10);
    if (status)
        fclose(status);
    return facts;
}

static void finish(void *context, const failure *why) {
    daemon_host *self = context;
    self->failed = why != NULL;
    if (why)
        self->why = *why;
    uv_stop(&self->loop);
}

static void on_job_done(void *context, job *work) {
    daemon_host *self = context;
    node_session_job_done(self->node, work);
    workers_follow(self->threads, self->node->run, self->node->floor);
}

void daemon_host_wake(daemon_host *self) {
    node_session_wake(self->node);
}

static void on_wake(void *context) {
    daemon_host_wake(context);
}

static void on_tick(uv_timer_t *tick) {
    daemon_host *self = tick->data;
    peer_links_follow_directory(self->links);
    node_session_send_presence(self->node);
}

static void on_signal(uv_signal_t *handle, int number) {
    (void)number;
    node_session_stop(((daemon_host *)handle->data)->node);
}

static bool is_under_nohup(int number) {
    struct sigaction present;
    return number == SIGHUP && sigaction(number, NULL, &present) == 0 &&
           present.sa_handler == SIG_IGN;
}

daemon_host *daemon_host_create(const daemon_options *plan, failure *why) {
    daemon_host *self = NEW(daemon_host);
    int status = uv_loop_init(&self->loop);
    if (status != 0) {
        failure_set(why, STATUS_FAILED, "cannot create an event loop: %s", uv_strerror(status));
        free(self);
        return NULL;
    }
    self->plan = plan;
    self->outside =
        (host){self, now_ns, send_message, submit, wake_at, clock_offset, describe_process, finish};
    self->setup = (node_setup){&self->outside, plan->history, plan->name, 0, NO_FRAME};
    self->threads = workers_create(&self->loop, plan->threads, on_job_done, self);
    if (plan->busy_poll)
        workers_poll_busily(self->threads);
    uv_timer_init(&self->loop, &self->tick);
    self->tick.data = self;
    for (size_t i = 0; i < COUNT_OF(STOP_SIGNALS); i++) {
        uv_signal_init(&self->loop, &self->signals[i]);
        self->signals[i].data = self;
        if (!is_under_nohup(STOP_SIGNALS[i]))
            uv_signal_start(&self->signals[i], on_signal, STOP_SIGNALS[i]);
    }
    if ((self->wake = precise_timer_create(&self->loop, on_wake, self, why)) &&
        (self->links = peer_links_create(&self->loop, plan, why)))
        return self;
    daemon_host_destroy(self);
    return NULL;
}

void daemon_host_destroy(daemon_host *self) {
    if (!self)
        return;
    peer_links_destroy(self->links);
    precise_timer_destroy(self->wake);
    uv_close((uv_handle_t *)&self->tick, NULL);
    for (size_t i = 0; i < COUNT_OF(STOP_SIGNALS); i++) {
        uv_close((uv_handle_t *)&self->signals[i], NULL);
        signal(STOP_SIGNALS[i], SIG_IGN); // a late one must not turn a clean end into a death
    }
    workers_destroy(self->threads);
    while (uv_run(&self->loop, UV_RUN_DEFAULT) != 0)
        continue;
    uv_loop_close(&self->loop);
    node_session_destroy(self->node);
    free(self);
}

const node_setup *daemon_host_node_setup(const daemon_host *self) {
    return &self->setup;
}

uv_loop_t *daemon_host_loop(daemon_host *self) {
    return &self->loop;
}

node_session *daemon_host_session(const daemon_host *self) {
    return self->node;
}

bool daemon_host_run(daemon_host *self, node_session *node, failure *why) {
    self->node = node;
    char *address = endpoint_describe(&self->plan->listen);
    log_info("listening on %s", address);
    free(address);
    peer_links_serve(self->links, node);
    // The recorder takes a silence of three quarters of the timeout for a fault.
    const topology *network = timeline_at(self->plan->history, 0);
    uint64_t tick_ms = (uint64_t)fmin(TICK_MS, network->traffic.timeout_ms / 4);
    topology_release(network);
    uv_timer_start(&self->tick, on_tick, tick_ms, tick_ms);
    node_session_wake(node);
    uv_run(&self->loop, UV_RUN_DEFAULT);
    if (self->failed)
        *why = self->why;
    return !self->failed;
}
