// What the monitor serves: the page, the JSON API and the metrics.
#pragma once
#include "cli/monitor/access_rules.h"
#include "cli/monitor/finished_run.h"
#include "cli/monitor/status_poller.h"

#include <pthread.h>

// A way to the daemons for one kind of request, so that a slow change holds no reader up.
typedef struct {
    pthread_mutex_t lock;
    remote *testbed;
} site_line;

typedef struct {
    access_rules gate;
    status_poller *known;
    finished_run *finished;
    const char *results; // the recorder's folder, or NULL
    bool starts_relays;  // `bilayer run` starts a new relay's daemon
    site_line samples, changes, downloads;
} site;

// `self` is a site.
http_reply site_answer(void *self, const http_request *request);
