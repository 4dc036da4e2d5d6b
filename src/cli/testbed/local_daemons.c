#include "cli/testbed/local_daemons.h"

#include "base/clock.h"
#include "base/file.h"
#include "base/memory.h"
#include "base/text_builder.h"
#include "cli/testbed/folder.h"
#include "net/keys.h"
#include "net/lookup.h"
#include "node/job.h"
#include "node/session/node_directory.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define PATIENCE_NS (3 * NS_PER_S)

// The socket never listens, so the daemon can bind the same port.
static bool reserve_port(local_daemon *node, failure *why) {
    struct sockaddr_in at = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    socklen_t size = sizeof at;
    node->reservation = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (node->reservation < 0 || bind(node->reservation, (struct sockaddr *)&at, size) != 0 ||
        setsockopt(node->reservation, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) != 0 ||
        getsockname(node->reservation, (struct sockaddr *)&at, &size) != 0)
        return fail_run(why, "cannot find a free loopback port: %s", strerror(errno));
    node->address = (endpoint){"127.0.0.1", ntohs(at.sin_port)};
    return true;
}

static bool enlist(local_daemons *self, const directory_node *known, failure *why) {
    self->nodes = memory_resize(self->nodes, ++self->count, sizeof *self->nodes);
    local_daemon *node = &self->nodes[self->count - 1];
    *node = (local_daemon){.role = known->role, .address = known->address, .reservation = -1};
    memcpy(node->name, known->name, NAME_SIZE);
    return keys_ensure(self->keys, (const char *[]){node->name}, 1, why) &&
           (known->has_address || reserve_port(node, why));
}

static bool enlist_all(local_daemons *self, timeline *history, failure *why) {
    node_directory all = {0};
    node_directory_fill(&all, history, 0, NO_FRAME);
    self->recorder = all.recorder;
    bool listed = true;
    for (size_t i = 0; listed && i < all.node_count; i++)
        listed = enlist(self, &all.nodes[i], why);
    node_directory_clear(&all);
    return listed;
}

static bool write_addresses(const local_daemons *self, failure *why) {
    text_builder lines;
    FILE *out = text_builder_open(&lines);
    for (const local_daemon *node = self->nodes; node < self->nodes + self->count; node++) {
        char *address = endpoint_describe(&node->address);
        fprintf(out, "%s=%s\n", node->name, address);
        free(address);
    }
    char *text = text_builder_close(&lines);
    bool written = file_write(self->addresses, text, strlen(text), 0600, why);
    free(text);
    return written;
}

static bool write_topology(const local_daemons *self, timeline *history, failure *why) {
    char *text = timeline_format(history);
    bool written = file_write(self->topology, text, strlen(text), 0600, why);
    free(text);
    return written;
}

static bool start_daemon(local_daemons *self, size_t index, int output, failure *why) {
    local_daemon *node = &self->nodes[index];
    const local_daemons_options *options = &self->options;
    size_t count = 0, setting_count = 0;
    while (index == 0 && options->settings && options->settings[setting_count])
        setting_count++;
    char **words = NEW_ARRAY(char *, setting_count + 14);
    words[count++] = string_format("bilayer-%s", topology_role_name(node->role));
    words[count++] = string_format("--node=%s", node->name);
    words[count++] = string_format("--config=%s", self->topology);
    words[count++] = string_format("--keys=%s", self->keys);
    words[count++] = string_format("--addresses=%s", self->addresses);
    words[count++] = string_copy("--quiet");
    if (node->joined)
        words[count++] = string_copy("--join");
    if (options->threads)
        words[count++] = string_format("--threads=%u", options->threads);
    if (index == self->recorder)
        words[count++] = string_copy("--json");
    if (index == self->recorder && options->results)
        words[count++] = string_format("--out=%s", options->results);
    if (index == self->recorder && options->resume)
        words[count++] = string_copy("--resume");
    if (options->busy_poll)
        words[count++] = string_copy("--busy-poll");
    for (size_t i = 0; i < setting_count; i++)
        words[count++] = string_format("--set=%s", options->settings[i]);
    bool started = child_start(&node->process, words, output, why);
    while (count > 0)
        free(words[--count]);
    free((void *)words);
    return started;
}

// Receivers start first, so that most first attempts to connect find them.
static bool start_daemons(local_daemons *self, failure *why) {
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return fail_run(why, "cannot create a pipe: %s", strerror(errno));
    self->summary_pipe = ends[0];
    bool started = true;
    for (size_t i = self->count; started && i-- > 0;)
        started = start_daemon(self, i, i == self->recorder ? ends[1] : STDERR_FILENO, why);
    close(ends[1]);
    return started;
}

local_daemons *local_daemons_start(timeline *history, const local_daemons_options *options,
                                   failure *why) {
    local_daemons *self = NEW(local_daemons);
    *self = (local_daemons){.options = *options, .lock = -1, .summary_pipe = -1};
    self->folder = testbed_folder_create(&self->lock, why);
    if (self->folder) {
        self->keys = string_format("%s/keys", self->folder);
        self->topology = string_format("%s/topology.yaml", self->folder);
        self->addresses = string_format("%s/addresses", self->folder);
        if (enlist_all(self, history, why) && write_topology(self, history, why) &&
            write_addresses(self, why) && start_daemons(self, why))
            return self;
    }
    local_daemons_destroy(self);
    return NULL;
}

local_daemon *local_daemons_find(const local_daemons *self, const char *name) {
    for (size_t i = 0; i < self->count; i++)
        if (strcmp(self->nodes[i].name, name) == 0)
            return &self->nodes[i];
    return NULL;
}

bool local_daemons_add_relay(local_daemons *self, const char *name, const endpoint *address,
                             failure *why) {
    directory_node relay = {.role = ROLE_RELAY, .has_address = address != NULL};
    snprintf(relay.name, sizeof relay.name, "%s", name);
    bool listed = local_daemons_find(self, name) || enlist(self, &relay, why);
    local_daemon *node = local_daemons_find(self, name);
    if (address)
        node->address = *address;
    node->joined = true;
    node->process.status = W_EXITCODE(STATUS_FAILED, 0); // unless it starts
    return listed && write_addresses(self, why) &&
           start_daemon(self, (size_t)(node - self->nodes), STDERR_FILENO, why);
}

static void end_daemons(local_daemons *self) {
    for (size_t i = 0; i < self->count; i++)
        child_signal(&self->nodes[i].process, SIGTERM);
    int64_t patient_until = clock_now_ns() + PATIENCE_NS;
    for (size_t i = 0; i < self->count; i++) {
        child *process = &self->nodes[i].process;
        while (process->pid && !child_reap(process)) {
            if (clock_now_ns() > patient_until)
                child_signal(process, SIGKILL);
            usleep(2000);
        }
    }
}

void local_daemons_destroy(local_daemons *self) {
    if (!self)
        return;
    if (self->summary_pipe >= 0)
        close(self->summary_pipe);
    end_daemons(self);
    for (size_t i = 0; i < self->count; i++)
        if (self->nodes[i].reservation >= 0)
            close(self->nodes[i].reservation);
    if (self->folder) {
        testbed_folder_remove(self->folder);
        close(self->lock);
    }
    free(self->folder);
    free(self->keys);
    free(self->topology);
    free(self->addresses);
    free(self->nodes);
    free(self);
}
