#include "cli/compose/bundle.h"

#include "base/memory.h"
#include "base/numeric/random.h"
#include "network/timeline/change.h"
#include "network/timeline/dotted_key.h"
#include "node/session/node_directory.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#define LOWER_CASE "abcdefghijklmnopqrstuvwxyz"
#define ORIGIN "topology.yaml"
enum { KEPT_NAME_LENGTH = 40 };

// Host names ignore case, and "1" is an IPv4 address.
static bool suits_as_host(const char *name) {
    return islower((unsigned char)name[0]) && !name[strspn(name, LOWER_CASE "0123456789")] &&
           strcmp(name, MONITOR_SERVICE) != 0 && strcmp(name, "localhost") != 0;
}

// The suffix follows from the name alone, so a service stays itself when other nodes are added.
static void name_service(service *self) {
    if (suits_as_host(self->node)) {
        snprintf(self->name, sizeof self->name, "%s", self->node);
        return;
    }
    char letters[NAME_SIZE] = "n", *end = letters;
    for (const char *c = self->node; *c; c++)
        if (isalnum((unsigned char)*c))
            *end++ = (char)tolower((unsigned char)*c);
    snprintf(self->name, sizeof self->name, "%s-%08" PRIx32, letters,
             (uint32_t)random_digest(0, self->node, strlen(self->node)));
}

static void list_services(bundle *self, timeline *history) {
    node_directory all = {0};
    node_directory_fill(&all, history, 0, UINT64_MAX);
    self->services = NEW_ARRAY(service, all.node_count);
    self->service_count = all.node_count;
    self->recorder = all.recorder;
    for (size_t i = 0; i < all.node_count; i++) {
        memcpy(self->services[i].node, all.nodes[i].name, NAME_SIZE);
        self->services[i].role = all.nodes[i].role;
        name_service(&self->services[i]);
    }
    node_directory_clear(&all);
}

service service_of(const char *node) {
    service found = {0};
    snprintf(found.node, sizeof found.node, "%s", node);
    name_service(&found);
    return found;
}

// Takes `text` over.
static void put_text(const document *map, const char *key, char *text) {
    document *value = document_create(DOC_SCALAR, map);
    value->text = text;
    document_put((document *)map, key, value);
}

static bool is_loopback(const char *host) {
    return strncmp(host, "127.", 4) == 0 || strcmp(host, "::1") == 0 ||
           strcasecmp(host, "localhost") == 0;
}

static bool check_traffic(bundle *self, const topology *network, failure *why) {
    const traffic_settings *traffic = &network->traffic;
    const document *section = document_get(network->tree, "traffic");
    if (traffic->kind == TRAFFIC_TUN)
        return fail_at(document_get(section, "tun"), why,
                       "the containers have no privileges, so they cannot make TUN interfaces; "
                       "use 'udp', or start the daemons by hand");
    if (traffic->kind != TRAFFIC_UDP)
        return true;
    self->udp_port = traffic->udp_in.port;
    return !is_loopback(traffic->udp_out.host) ||
           fail_at(document_get(document_get(section, "udp"), "send_to"), why,
                   "in a container, %s is that container itself; send to another container's "
                   "name, or to host.docker.internal for this machine",
                   traffic->udp_out.host);
}

static document *tree_of(timeline *history, failure *why) {
    char *text = timeline_format(history);
    document *tree = document_parse(ORIGIN, text, why);
    free(text);
    return tree;
}

static timeline *with_first_addresses(const bundle *self, timeline *history, failure *why) {
    document *tree = tree_of(history, why);
    if (!tree)
        return NULL;
    const document *nodes = document_get(tree, "nodes");
    for (size_t i = 0; i < nodes->count; i++)
        put_text(nodes->children[i], "address",
                 string_format("%s:%d", service_of(nodes->children[i]->key).name, NODE_PORT));
    const document *udp = document_get(document_get(tree, "traffic"), "udp");
    if (udp)
        put_text(udp, "listen", string_format("0.0.0.0:%u", self->udp_port));
    char *text = document_format(tree, false);
    timeline *addressed = timeline_parse(ORIGIN, text, NULL, 0, why);
    free(text);
    document_destroy(tree);
    return addressed;
}

static bool keep_address(timeline *history, uint64_t frame, const topology_node *node,
                         failure *why) {
    service own = service_of(node->name);
    if (node->address.port == NODE_PORT && strcmp(node->address.host, own.name) == 0)
        return true;
    char *change =
        string_format("{set: {nodes.%s.address: \"%s:%d\"}}", node->name, own.name, NODE_PORT);
    bool done = timeline_add_change(history, frame, change, false, why);
    free(change);
    return done;
}

// An event may add a node, or replace one along with its address.
static bool keep_addresses(timeline *history, failure *why) {
    bool done = true;
    for (uint64_t at = 0; done && at != UINT64_MAX; at = timeline_next_change(history, at)) {
        const topology *network = timeline_at(history, at);
        for (int i = 0; done && i < network->node_count; i++)
            done = keep_address(history, at, &network->nodes[i], why);
        topology_release(network);
    }
    return done;
}

// Keeps the end of the name, since a reader may go by the extension.
static char *plain_name(const char *prefix, const char *path) {
    const char *name = strrchr(path, '/') + 1;
    size_t length = strlen(name);
    char *plain = string_format("%s%s", prefix,
                                name + (length > KEPT_NAME_LENGTH ? length - KEPT_NAME_LENGTH : 0));
    for (char *c = plain + strlen(prefix); *c; c++)
        if (!isalnum((unsigned char)*c) && !strchr("._-", *c))
            *c = '_';
    return plain;
}

static const bundled_file *add_file(bundle *self, const char *path, bool is_payload, failure *why) {
    for (bundled_file *known = self->files; known < self->files + self->file_count; known++)
        if (strcmp(known->original, path) == 0) {
            known->is_payload = known->is_payload && is_payload;
            return known;
        }
    struct stat found;
    const char *problem = stat(path, &found) != 0 ? strerror(errno) : NULL;
    if (problem || !S_ISREG(found.st_mode)) {
        fail_input(why, "cannot copy %s: %s", path, problem ? problem : "it is not a regular file");
        return NULL;
    }
    const int64_t version[] = {found.st_size, found.st_mtim.tv_sec, found.st_mtim.tv_nsec};
    self->digest = random_digest(self->digest, version, sizeof version);
    char prefix[32];
    snprintf(prefix, sizeof prefix, "files/%012" PRIx64 "-",
             random_digest(0, path, strlen(path)) >> 16);
    self->files =
        memory_grow(self->files, self->file_count, &self->file_capacity, sizeof *self->files);
    self->files[self->file_count] = (bundled_file){string_copy(path), plain_name(prefix, path),
                                                   (uint64_t)found.st_size, is_payload};
    return &self->files[self->file_count++];
}

static bool relocate_path(bundle *self, document *value, const char *key, failure *why) {
    char *moved;
    if (strcmp(key, "traffic.output") == 0) {
        moved = plain_name(RECEIVED_FOLDER "/", value->text);
    } else {
        const bundled_file *file =
            add_file(self, value->text, strcmp(key, "traffic.input") == 0, why);
        if (!file)
            return false;
        moved = string_copy(file->name);
    }
    free(value->text);
    value->text = moved;
    return true;
}

// Paths are absolute by now, unlike the names of built-in ensembles. `key` is the value's dotted
// key, which starts anew in an event's `set`.
static bool relocate_paths(bundle *self, document *value, const char *key, failure *why) {
    if (value->text && value->text[0] == '/' && key_holds_path(key))
        return relocate_path(self, value, key, why);
    bool done = true;
    for (size_t i = 0; done && i < value->count; i++) {
        document *child = value->children[i];
        char *inner = child->key ? key_join(key, child->key) : string_copy(key);
        done = relocate_paths(self, child, strcmp(inner, "events.set") == 0 ? "" : inner, why);
        free(inner);
    }
    return done;
}

bool bundle_make(bundle *self, timeline *history, failure *why) {
    *self = (bundle){0};
    list_services(self, history);
    const topology *first = timeline_at(history, 0);
    bool suits = check_traffic(self, first, why);
    topology_release(first);
    timeline *addressed = suits ? with_first_addresses(self, history, why) : NULL;
    document *tree = addressed && keep_addresses(addressed, why) ? tree_of(addressed, why) : NULL;
    if (tree && relocate_paths(self, tree, "", why)) {
        char *text = document_format(tree, false);
        self->topology = string_format(
            GENERATED_MARK ". After an edit here, run\n"
                           "#   bilayer compose topology.yaml --out . && docker compose up -d\n%s",
            text);
        self->digest = random_digest(self->digest, text, strlen(text));
        free(text);
    }
    document_destroy(tree);
    timeline_destroy(addressed);
    return self->topology != NULL;
}

void bundle_clear(bundle *self) {
    for (size_t i = 0; i < self->file_count; i++) {
        free(self->files[i].original);
        free(self->files[i].name);
    }
    free(self->files);
    free(self->services);
    free(self->topology);
    *self = (bundle){0};
}
