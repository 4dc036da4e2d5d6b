// The keys of a node, which include those of every scheme, and the choice of schemes.
#include "network/compile/compile.h"

#include <assert.h>
#include <string.h>
#include <strings.h>

enum { MAX_KEYS = 64 };

typedef struct {
    const char *names[MAX_KEYS]; // NULL-ended
    size_t count;
} key_list;

static bool lists(const char *const *keys, const char *key) {
    for (; keys && *keys; keys++)
        if (strcmp(*keys, key) == 0)
            return true;
    return false;
}

static void add_keys(key_list *self, const char *const *keys) {
    for (; keys && *keys; keys++) {
        assert(self->count + 1 < MAX_KEYS);
        if (!lists(self->names, *keys))
            self->names[self->count++] = *keys;
    }
}

static void add_scheme_keys(key_list *self) {
    for (const relay_scheme *const *scheme = relay_schemes; *scheme; scheme++)
        add_keys(self, (*scheme)->keys);
}

static void add_relay_keys(key_list *self) {
    add_keys(self, KEYS("helps", "forward", "down"));
    add_scheme_keys(self);
}

static void add_source_keys(key_list *self) {
    for (const access_scheme *const *scheme = access_schemes + 1; *scheme; scheme++)
        add_keys(self, KEYS((*scheme)->key));
}

static void add_sender_keys(key_list *self) {
    add_keys(self, KEYS("code", "modulation"));
}

bool check_node_keys(const document *place, failure *why) {
    key_list all = {0};
    add_keys(&all, KEYS("role", "to", "address", "position"));
    add_sender_keys(&all);
    add_relay_keys(&all);
    add_source_keys(&all);
    return document_check_keys(place, all.names, why);
}

bool check_keys_of_role(const document *place, node_role role, failure *why) {
    key_list relay = {0}, source = {0}, sender = {0};
    add_relay_keys(&relay);
    add_source_keys(&source);
    add_sender_keys(&sender);
    return (role == ROLE_RELAY || forbid_keys(place, relay.names, "is only for a relay", why)) &&
           (role == ROLE_SOURCE ||
            forbid_keys(place, source.names, "is only for the source", why)) &&
           (role != ROLE_DEST ||
            forbid_keys(place, sender.names, "is not for a dest, which sends nothing", why));
}

bool compile_forward(compiler *self, topology_node *relay) {
    key_list names = {0}, keys = {0};
    for (const relay_scheme *const *scheme = relay_schemes + 1; *scheme; scheme++)
        add_keys(&names, KEYS((*scheme)->name));
    int chosen = -1;
    if (!document_choice(document_get(relay->place, "forward"), names.names, &chosen, self->why))
        return false;
    relay->scheme = relay_schemes[chosen + 1];
    relay->gives = relay->scheme->gives;
    add_scheme_keys(&keys);
    for (const char *const *key = keys.names; *key; key++)
        if (document_get(relay->place, *key) && !lists(relay->scheme->keys, *key))
            return fail_at(document_get(relay->place, *key), self->why,
                           "'%s' is not for a relay that forwards %s; remove it, or change "
                           "'forward'",
                           *key, relay->scheme->name ? relay->scheme->name : "bins");
    return true;
}

void remove_keys_of_other_schemes(document *relay) {
    const document *forward = document_get(relay, "forward");
    key_list keys = {0};
    add_scheme_keys(&keys);
    for (const relay_scheme *const *scheme = relay_schemes + 1; *scheme; scheme++)
        if (forward && forward->text && strcasecmp(forward->text, (*scheme)->name) == 0)
            for (const char *const *key = keys.names; *key; key++)
                if (!lists((*scheme)->keys, *key))
                    document_remove(relay, *key);
}

bool compile_access(compiler *self) {
    const access_scheme *chosen = access_schemes[0];
    for (const access_scheme *const *scheme = access_schemes + 1; *scheme; scheme++)
        if (document_get(self->nodes[0].place, (*scheme)->key))
            chosen = *scheme;
    self->network->access = chosen;
    return !chosen->compile || chosen->compile(self);
}
