#include "daemon/launch.h"

#include "base/cpu.h"
#include "base/log.h"
#include "base/memory.h"
#include "base/text.h"
#include "daemon/health.h"
#include "node/job.h"
#include "node/roster.h"

#include <string.h>

// Each worker keeps decoders of its own, and the default window feeds no more than this.
enum { DEFAULT_MAX_THREADS = 8 };

const endpoint *launch_address(const launch *self, const char *name, const endpoint *otherwise) {
    for (size_t i = self->address_count; i-- > 0;)
        if (strcmp(self->addresses[i].name, name) == 0)
            return &self->addresses[i].address;
    return otherwise;
}

static const roster_node *find_node(const roster *all, const char *name, const char *flag,
                                    failure *why) {
    const roster_node *node = roster_find(all, name);
    if (node)
        return node;
    const char **names = NEW_ARRAY(const char *, all->node_count + 1);
    for (size_t i = 0; i < all->node_count; i++)
        names[i] = all->nodes[i].name;
    const char *meant = text_suggest(name, names);
    failure_set(why, STATUS_BAD_INPUT, "%s: the topology has no node '%s'%s%s%s", flag, name,
                meant ? "; did you mean '" : "", meant ? meant : "", meant ? "'?" : "");
    free((void *)names);
    return NULL;
}

static bool read_addresses(launch *self, const arguments *given, const roster *all, failure *why) {
    for (const char *text; (text = arguments_nth(given, "address", self->address_count));) {
        size_t length = strcspn(text, "=");
        if (!text[length] || length >= NAME_SIZE)
            return fail_input(why, "--address %s: write it as NAME=HOST:PORT", text);
        self->addresses =
            memory_resize(self->addresses, ++self->address_count, sizeof(named_address));
        named_address *added = &self->addresses[self->address_count - 1];
        snprintf(added->name, sizeof added->name, "%.*s", (int)length, text);
        if (!find_node(all, added->name, "--address", why))
            return false;
        if (!endpoint_parse(text + length + 1, &added->address, why))
            return fail_within(why, "--address %s", text);
    }
    return true;
}

static bool take_place(launch *self, const arguments *given, const roster *all, node_role role,
                       failure *why) {
    const roster_node *own = find_node(all, self->name, "--node", why);
    if (!own || !read_addresses(self, given, all, why))
        return false;
    if (own->role != role)
        return fail_input(why, "%s is a %s; start it with bilayer-%s", own->name,
                          topology_role_name(own->role), topology_role_name(own->role));
    if (!self->listen.port)
        self->listen = *launch_address(self, own->name, &own->address);
    return true;
}

static bool load(launch *self, const arguments *given, node_role role, failure *why) {
    const char *config;
    uint64_t threads = cpu_count() < DEFAULT_MAX_THREADS ? cpu_count() : DEFAULT_MAX_THREADS;
    if (!arguments_require(given, "config", &config, why) ||
        !arguments_require(given, "node", &self->name, why) ||
        !(arguments_has(given, "health") || arguments_require(given, "keys", &self->keys, why)) ||
        !arguments_count(given, "threads", 1, MAX_THREADS, &threads, why) ||
        !(self->history = timeline_from_arguments(config, given, why)))
        return false;
    self->threads = (unsigned)threads;
    roster all = {0};
    roster_fill(&all, self->history, 0, NO_FRAME);
    bool placed = take_place(self, given, &all, role, why);
    roster_clear(&all);
    return placed;
}

bool launch_daemon(const arguments *given, node_role role,
                   bool (*serve)(const launch *plan, const arguments *given, failure *why),
                   failure *why) {
    launch self = {0};
    const char *listen = arguments_text(given, "listen");
    if (listen && !endpoint_parse(listen, &self.listen, why))
        return fail_within(why, "--listen");
    bool probes = arguments_has(given, "health");
    log_set_quiet(arguments_has(given, "quiet"));
    bool done = (probes && listen) || load(&self, given, role, why);
    if (done && probes) {
        done = health_probe(&self.listen, why);
    } else if (done) {
        log_set_name(self.name);
        memory_keep_large_blocks();
        done = serve(&self, given, why);
    }
    timeline_destroy(self.history);
    free(self.addresses);
    return done;
}
