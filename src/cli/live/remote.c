#include "cli/live/remote.h"

#include "base/file.h"
#include "base/memory.h"
#include "cli/testbed/folder.h"
#include "daemon/address_file.h"
#include "net/identity.h"
#include "net/net.h"
#include "network/timeline/timeline.h"

#include <string.h>

typedef struct {
    char name[NAME_SIZE];
    endpoint address;
    bool pinned; // by --address
    net_client *client;
} contact;

struct remote {
    char *keys, *address_file;
    char source[NAME_SIZE], recorder[NAME_SIZE];
    contact *contacts;
    size_t count;
    bool absent;
};

static contact *find_contact(const remote *self, const char *name) {
    for (size_t i = 0; i < self->count; i++)
        if (strcmp(self->contacts[i].name, name) == 0)
            return &self->contacts[i];
    return NULL;
}

static void note_address(remote *self, const char *name, const endpoint *address, bool pins) {
    contact *node = find_contact(self, name);
    if (!node) {
        self->contacts = memory_resize(self->contacts, ++self->count, sizeof *node);
        node = &self->contacts[self->count - 1];
        *node = (contact){0};
        snprintf(node->name, sizeof node->name, "%s", name);
    }
    if (pins || !node->pinned)
        node->address = *address;
    node->pinned = node->pinned || pins;
}

static remote *load(const char *config, const char *keys, failure *why) {
    timeline *history = timeline_load(config, NULL, 0, why);
    if (!history)
        return NULL;
    const topology *network = timeline_at(history, 0);
    remote *self = NEW(remote);
    self->keys = string_copy(keys);
    memcpy(self->source, network->nodes[0].name, NAME_SIZE);
    memcpy(self->recorder, network->nodes[network->recorder].name, NAME_SIZE);
    // The file's word on an address stands, since the daemons may see each other by other names.
    for (const topology_node *node = network->nodes; node < network->nodes + network->node_count;
         node++)
        note_address(self, node->name, &node->address, node->has_address);
    topology_release(network);
    timeline_destroy(history);
    return self;
}

static remote *remote_of_folder(const char *folder, failure *why) {
    char *config = string_format("%s/topology.yaml", folder);
    char *keys = string_format("%s/keys", folder);
    remote *self = load(config, keys, why);
    if (self)
        self->address_file = string_format("%s/addresses", folder);
    free(config);
    free(keys);
    return self;
}

static bool read_addresses(remote *self, const arguments *given, failure *why) {
    const char *text;
    for (size_t i = 0; (text = arguments_nth(given, "address", i)); i++) {
        char name[NAME_SIZE];
        endpoint address;
        if (!address_line_parse(text, name, &address, why))
            return fail_within(why, "--address %s", text);
        note_address(self, name, &address, true);
    }
    return true;
}

static char *find_folder(const arguments *given, failure *why) {
    uint64_t pid = 0;
    return arguments_count(given, "pid", 1, INT32_MAX, &pid, why)
               ? testbed_folder_find((pid_t)pid, why)
               : NULL;
}

static remote *find_local(const arguments *given, failure *why) {
    if (arguments_has(given, "keys") || arguments_has(given, "address")) {
        failure_set(why, STATUS_BAD_INPUT, "--keys and --address need the testbed's topology too");
        return NULL;
    }
    char *folder = find_folder(given, why);
    remote *self = folder ? remote_of_folder(folder, why) : NULL;
    free(folder);
    return self;
}

// --pid asks for a `bilayer run`, whatever the environment says.
static const char *from_environment(const arguments *given, const char *variable) {
    const char *value = getenv(variable);
    return value && *value && !arguments_has(given, "pid") ? value : NULL;
}

remote *remote_find(const char *config, const arguments *given, failure *why) {
    config = config ? config : from_environment(given, "BILAYER_CONFIG");
    if (!config)
        return find_local(given, why);
    const char *keys = from_environment(given, "BILAYER_KEYS");
    if (arguments_has(given, "pid")) {
        failure_set(why, STATUS_BAD_INPUT, "give either --pid or a topology, not both");
        return NULL;
    }
    bool has_keys =
        (keys && !arguments_has(given, "keys")) || arguments_require(given, "keys", &keys, why);
    remote *self = has_keys ? load(config, keys, why) : NULL;
    if (self && read_addresses(self, given, why))
        return self;
    remote_destroy(self);
    return NULL;
}

char *remote_find_keys(const arguments *given, failure *why) {
    if (arguments_has(given, "keys"))
        return string_copy(arguments_text(given, "keys"));
    const char *named = from_environment(given, "BILAYER_KEYS");
    if (named)
        return string_copy(named);
    char *folder = find_folder(given, why);
    char *keys = folder ? string_format("%s/keys", folder) : NULL;
    free(folder);
    return keys;
}

remote *remote_copy(const remote *self) {
    remote *copy = memory_copy(self, sizeof *self);
    copy->keys = string_copy(self->keys);
    copy->address_file = self->address_file ? string_copy(self->address_file) : NULL;
    copy->contacts = memory_copy(self->contacts, self->count * sizeof(contact));
    for (size_t i = 0; i < copy->count; i++)
        copy->contacts[i].client = NULL;
    return copy;
}

void remote_destroy(remote *self) {
    if (!self)
        return;
    for (size_t i = 0; i < self->count; i++)
        net_client_close(self->contacts[i].client);
    free(self->contacts);
    free(self->keys);
    free(self->address_file);
    free(self);
}

const char *remote_source(const remote *self) {
    return self->source;
}

const char *remote_recorder(const remote *self) {
    return self->recorder;
}

const char *remote_keys(const remote *self) {
    return self->keys;
}

bool remote_is_local(const remote *self) {
    return self->address_file != NULL;
}

bool remote_has_ended(const remote *self) {
    return self->address_file && !file_exists(self->address_file);
}

static bool connect_to(const remote *self, contact *node, int timeout_ms, failure *why) {
    if (self->address_file && !address_file_find(self->address_file, node->name, &node->address))
        return fail_run(why, "%s is not running", node->name);
    if (getenv("BILAYER_KEYS") && !identity_exists(self->keys, CONTROL_NAME) &&
        !identity_exists(self->keys, node->name))
        return fail_input(why,
                          "%s has no control key; in a testbed of containers, only the monitor "
                          "has it: 'docker compose exec monitor bilayer ctl ...'",
                          self->keys);
    node->client =
        net_client_open(self->keys, node->name, &node->address,
                        timeout_ms < REMOTE_TIMEOUT_MS ? timeout_ms : REMOTE_TIMEOUT_MS, why);
    return node->client != NULL;
}

static void hang_up(contact *node) {
    net_client_close(node->client);
    node->client = NULL;
}

json_t *remote_call(remote *self, const char *name, const control_request *asked, int timeout_ms,
                    failure *why) {
    contact *node = find_contact(self, name);
    if (!node)
        failure_set(why, STATUS_BAD_INPUT, "the network has no node '%.80s'", name);
    // A connection that lay idle may have outlived its daemon, and a change cannot be sent twice.
    bool repeatable = asked->kind == CONTROL__REQUEST__KIND__STATUS ||
                      asked->kind == CONTROL__REQUEST__KIND__WINDOWS ||
                      asked->kind == CONTROL__REQUEST__KIND__SAMPLES;
    if (node && !repeatable)
        hang_up(node);
    self->absent = !node || !(node->client || connect_to(self, node, timeout_ms, why));
    if (self->absent)
        return NULL;
    json_t *answer = control_call(node->client, asked, timeout_ms, why);
    if (!answer || !repeatable)
        hang_up(node);
    return answer;
}

bool remote_was_absent(const remote *self) {
    return self->absent;
}

json_t *remote_status(remote *self, int timeout_ms, failure *why) {
    json_t *status =
        remote_call(self, self->recorder,
                    &(control_request){.kind = CONTROL__REQUEST__KIND__STATUS}, timeout_ms, why);
    remote_follow(self, status);
    return status;
}

void remote_follow(remote *self, const json_t *status) {
    const char *name, *host;
    json_t *node, *nodes = json_object_get(json_object_get(status, "network"), "nodes");
    json_object_foreach(nodes, name, node) {
        int port;
        if (strlen(name) >= NAME_SIZE || json_unpack(node, "{ss si}", "host", &host, "port", &port))
            continue;
        endpoint address = {.port = (uint16_t)port};
        snprintf(address.host, sizeof address.host, "%s", host);
        note_address(self, name, &address, false);
    }
}
