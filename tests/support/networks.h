// Small topologies for tests, made by settings on one base.
#pragma once
#include "network/timeline/timeline.h"

// src, r1 and dst as in single-relay.yaml, on ensemble AE at 4,000 bits. r1 forwards layer A.
extern const char small_network[];

#define SETTINGS(...) ((const char *const[]){__VA_ARGS__, NULL})

// `settings` is NULL-ended, or NULL. The origin is "/lab/net.yaml".
timeline *network_try(const char *text, const char *const *settings, failure *why);
// These fail the test on a refusal.
timeline *network_load(const char *text, const char *const *settings);
// The state at frame 0 of small_network. It lives until the next call, or network_forget.
const topology *network_with(const char *const *settings);
int network_forget(void **state); // a cmocka teardown
const topology_node *node_named(const topology *network, const char *name);
const topology_link *link_named(const topology *network, const char *from, const char *to);
