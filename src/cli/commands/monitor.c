#include "base/log.h"
#include "cli/commands/commands.h"
#include "cli/interrupt.h"
#include "cli/monitor/site.h"
#include "net/lookup.h"

#include <signal.h>
#include <string.h>
#include <unistd.h>

enum { DEFAULT_PORT = 8080, SPARE_PORTS = 99, NAP_US = 25000 };

static void announce(endpoint address, uint16_t published_port, const char *token) {
    address.port = published_port ? published_port : address.port;
    if (strcmp(address.host, "0.0.0.0") == 0 || strcmp(address.host, "::") == 0)
        snprintf(address.host, sizeof address.host, "127.0.0.1");
    char *text = endpoint_describe(&address);
    log_info("open http://%s/#token=%s", text, token);
    free(text);
}

typedef struct {
    status_poller *known;
    remote *testbed;
    atomic_bool ends;
} theory_watch;

static void *watch_theory(void *context) {
    theory_watch *self = context;
    for (; !self->ends; usleep(NAP_US))
        status_poller_ask_theory(self->known, self->testbed);
    return NULL;
}

static void keep_watch(status_poller *known, remote *testbed, const atomic_bool *interrupt) {
    theory_watch theory = {.known = known, .testbed = remote_copy(testbed)};
    pthread_t thread;
    bool has_thread = pthread_create(&thread, NULL, watch_theory, &theory) == 0;
    if (!has_thread)
        log_warning("cannot start a thread, so the page shows no theory");
    for (; !*interrupt && !remote_has_ended(testbed); usleep(NAP_US))
        status_poller_look(known, testbed);
    if (!*interrupt)
        log_info("the run has ended");
    theory.ends = true;
    if (has_thread)
        pthread_join(thread, NULL);
    remote_destroy(theory.testbed);
}

static bool serve(remote *testbed, endpoint address, const arguments *given, failure *why) {
    uint64_t published_port = 0;
    if (!arguments_count(given, "published-port", 1, UINT16_MAX, &published_port, why))
        return false;
    const atomic_bool *interrupt = interrupt_catch();
    const char *results = arguments_text(given, "results");
    // The monitor of a `bilayer run` ends with it, so a summary in its folder is an earlier run's.
    bool is_local = remote_is_local(testbed);
    site served = {.gate = {.own_host = address.host, .given = given},
                   .known = status_poller_create(),
                   .finished = finished_run_create(is_local ? NULL : results),
                   .results = results,
                   .starts_relays = is_local,
                   .downloads = {PTHREAD_MUTEX_INITIALIZER, remote_copy(testbed)},
                   .samples = {PTHREAD_MUTEX_INITIALIZER, remote_copy(testbed)},
                   .changes = {PTHREAD_MUTEX_INITIALIZER, remote_copy(testbed)}};
    unsigned spare_ports = arguments_has(given, "listen") ? 0 : SPARE_PORTS;
    http_server *server = token_derive(remote_keys(testbed), served.gate.token, why)
                              ? http_start(&address, spare_ports, site_answer, &served, why)
                              : NULL;
    bool started = server != NULL;
    if (started) {
        announce(address, (uint16_t)published_port, served.gate.token);
        keep_watch(served.known, testbed, interrupt);
        http_stop(server);
    }
    remote_destroy(served.samples.testbed);
    remote_destroy(served.changes.testbed);
    remote_destroy(served.downloads.testbed);
    status_poller_destroy(served.known);
    finished_run_destroy(served.finished);
    return started;
}

static bool monitor(const arguments *given, failure *why) {
    endpoint address = {"127.0.0.1", DEFAULT_PORT};
    const char *listen = arguments_text(given, "listen");
    if (listen && !endpoint_parse(listen, &address, why))
        return fail_within(why, "--listen");
    log_set_name("monitor");
    signal(SIGPIPE, SIG_IGN);
    remote *testbed = remote_find(arguments_operand(given, 0), given, why);
    bool served = testbed && serve(testbed, address, given, why);
    remote_destroy(testbed);
    return served;
}

const command command_monitor = {
    .name = "bilayer monitor",
    .operands = "[TOPOLOGY]",
    .max_operands = 1,
    .summary = "Serve a running testbed's dashboard, JSON API and Prometheus metrics",
    .details =
        "Prints the page's address, with the token that its controls need. Whoever can\n"
        "reach the port may look. With a TOPOLOGY and --keys, it waits for the daemons and\n"
        "outlives their restarts. Without them, it follows the 'bilayer run' on this machine.",
    .example = "bilayer monitor testbed.yaml --keys keys --listen 127.0.0.1:9000",
    .options =
        (const option_spec[]){
            {"listen", "HOST:PORT", "Default: 127.0.0.1:8080, or the next free port"},
            {"published-port", "N",
             "Print this port in the address, where a container's is mapped"},
            {"results", "DIR", "The recorder's --out folder, for downloads and for a finished run"},
            {"allow-host", "NAME", "Also answer to this host name in a page's address"},
            REMOTE_OPTIONS,
            {0},
        },
    .run = monitor,
};
