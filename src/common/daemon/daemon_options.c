#include "daemon/daemon_options.h"

#include "base/cpu.h"
#include "base/log.h"
#include "base/memory.h"
#include "base/text.h"
#include "daemon/config_watch.h"
#include "daemon/health.h"
#include "node/job.h"
#include "node/session/node_directory.h"

#include <string.h>

// Each worker keeps decoders of its own, and the default window feeds no more than this.
enum { DEFAULT_MAX_THREADS = 8 };

bool daemon_options_address(const daemon_options *self, const address_book *book, const char *name,
                            const endpoint *otherwise, endpoint *found) {
    for (size_t i = self->address_count; i-- > 0;)
        if (strcmp(self->addresses[i].name, name) == 0) {
            *found = self->addresses[i].address;
            return true;
        }
    if (self->address_file)
        return book ? address_book_find(book, name, found)
                    : address_file_find(self->address_file, name, found);
    if (otherwise)
        *found = *otherwise;
    return otherwise != NULL;
}

char **daemon_options_settings(const arguments *given) {
    size_t count = 0;
    while (arguments_nth(given, "set", count))
        count++;
    char **settings = NEW_ARRAY(char *, count + 2);
    for (size_t i = 0; i < count; i++)
        settings[i] = string_copy(arguments_nth(given, "set", i));
    if (arguments_has(given, "frames"))
        settings[count] = string_format("traffic.frames=%s", arguments_text(given, "frames"));
    return settings;
}

void daemon_options_settings_free(char **settings) {
    for (char **setting = settings; setting && *setting; setting++)
        free(*setting);
    free((void *)settings);
}

static const directory_node *find_node(const node_directory *all, const char *name,
                                       const char *flag, failure *why) {
    const directory_node *node = node_directory_find(all, name);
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

static bool read_addresses(daemon_options *self, const arguments *given, const node_directory *all,
                           failure *why) {
    for (const char *text; (text = arguments_nth(given, "address", self->address_count));) {
        self->addresses =
            memory_resize(self->addresses, ++self->address_count, sizeof(named_address));
        named_address *added = &self->addresses[self->address_count - 1];
        if (!address_line_parse(text, added->name, &added->address, why))
            return fail_within(why, "--address %s", text);
        if (!arguments_has(given, "join") && !find_node(all, added->name, "--address", why))
            return false;
    }
    return true;
}

static bool take_place(daemon_options *self, const arguments *given, const node_directory *all,
                       node_role role, failure *why) {
    bool joins = arguments_has(given, "join");
    if (joins && role != ROLE_RELAY)
        return fail_input(why, "--join: only a relay can join a run");
    const directory_node *own =
        joins ? node_directory_find(all, self->name) : find_node(all, self->name, "--node", why);
    if ((!own && !joins) || !read_addresses(self, given, all, why))
        return false;
    if (own && own->role != role)
        return fail_input(why, "%s is a %s; start it with bilayer-%s", own->name,
                          topology_role_name(own->role), topology_role_name(own->role));
    return self->listen.port ||
           daemon_options_address(self, NULL, self->name, own ? &own->address : NULL,
                                  &self->listen) ||
           fail_input(why, "%s has no address; give one with --listen", self->name);
}

static bool load(daemon_options *self, const arguments *given, node_role role, failure *why) {
    const char *config;
    uint64_t threads = cpu_count() < DEFAULT_MAX_THREADS ? cpu_count() : DEFAULT_MAX_THREADS;
    if (!arguments_require(given, "config", &config, why) ||
        !arguments_require(given, "node", &self->name, why) ||
        !(arguments_has(given, "health") || arguments_require(given, "keys", &self->keys, why)) ||
        !arguments_count(given, "threads", 1, MAX_THREADS, &threads, why) ||
        !(self->history = timeline_from_arguments(config, given, why)))
        return false;
    self->threads = (unsigned)threads;
    self->busy_poll = arguments_has(given, "busy-poll");
    self->address_file = arguments_text(given, "addresses");
    self->settings = daemon_options_settings(given);
    node_directory all = {0};
    node_directory_fill(&all, self->history, 0, NO_FRAME);
    self->is_removed = role == ROLE_RELAY && arguments_has(given, "exit-on-edit") &&
                       !arguments_has(given, "join") && !node_directory_find(&all, self->name);
    bool placed = self->is_removed || take_place(self, given, &all, role, why);
    node_directory_clear(&all);
    return placed;
}

bool daemon_options_daemon(const arguments *given, node_role role,
                           bool (*serve)(const daemon_options *plan, const arguments *given,
                                         failure *why),
                           failure *why) {
    daemon_options self = {0};
    const char *listen = arguments_text(given, "listen");
    if (listen && !endpoint_parse(listen, &self.listen, why))
        return fail_within(why, "--listen");
    bool probes = arguments_has(given, "health");
    log_set_quiet(arguments_has(given, "quiet"));
    const char *config = arguments_text(given, "config");
    config_watch *watch = config && !probes && arguments_has(given, "exit-on-edit")
                              ? config_watch_create(config)
                              : NULL;
    bool done = (probes && listen) || load(&self, given, role, why);
    if (done && probes) {
        done = health_probe(&self.listen, arguments_text(given, "node"),
                            arguments_text(given, "keys"), why);
    } else if (done && self.is_removed) {
        log_info("%s has no relay '%s', so this daemon has nothing to do", config, self.name);
    } else if (done) {
        if (watch)
            config_watch_start(watch, role);
        log_set_name(self.name);
        memory_keep_large_blocks();
        done = serve(&self, given, why);
    }
    timeline_destroy(self.history);
    free(self.addresses);
    daemon_options_settings_free(self.settings);
    if (watch && config_watch_end(watch) && done) {
        log_info("%s has changed; exiting, to be started again", config);
        exit(STATUS_EDITED);
    }
    return done;
}
