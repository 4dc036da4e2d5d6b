// A topology made fit for containers: a service for each node, addresses by service name, and
// every file that it names beside it. The folder appears in each container as BUNDLE_MOUNT.
#pragma once
#include "network/timeline/timeline.h"

#define BUNDLE_MOUNT "/testbed"
#define RECEIVED_FOLDER "results/received" // of a file transfer
#define MONITOR_SERVICE "monitor"
#define GENERATED_MARK "# Written by `bilayer compose`"

enum { NODE_PORT = 7000, MONITOR_PORT = 8080, SERVICE_NAME_SIZE = NAME_SIZE + 16 };

typedef struct {
    char node[NAME_SIZE];
    char name[SERVICE_NAME_SIZE]; // a host name, which a node's name need not be
    node_role role;
} service;

typedef struct {
    char *original;
    char *name; // inside the folder; needs no quoting
    uint64_t size;
    bool is_payload; // only the source reads it
} bundled_file;

typedef struct {
    service *services; // the source first; also relays that join by an event
    size_t service_count, recorder;
    bundled_file *files;
    size_t file_count, file_capacity;
    char *topology;    // the text of topology.yaml
    uint64_t digest;   // of that text, and of the files' sizes and times
    uint16_t udp_port; // at which the source takes datagrams, or 0
} bundle;

service service_of(const char *node); // without its role
// Writes nothing. Clear `self` whatever the result.
bool bundle_make(bundle *self, timeline *history, failure *why);
void bundle_clear(bundle *self);
