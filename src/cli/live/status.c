#include "cli/live/status.h"

#include <math.h>
#include <string.h>

json_t *status_at(const json_t *parent, const char *path) {
    size_t length = strcspn(path, ".");
    json_t *child = json_object_getn(parent, path, length);
    return path[length] ? status_at(child, path + length + 1) : child;
}

double status_figure(const json_t *parent, const char *path) {
    const json_t *value = status_at(parent, path);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

const char *status_text(const json_t *parent, const char *path) {
    const char *text = json_string_value(status_at(parent, path));
    return text ? text : "";
}

bool status_flag(const json_t *parent, const char *path) {
    return json_is_true(status_at(parent, path));
}

static const json_t *facts_of(const json_t *status, const char *node) {
    return json_object_get(status_at(status, "nodes"), node);
}

static bool is_unheard(const json_t *status, const char *from, const char *to) {
    const json_t *senders = status_at(facts_of(status, to), "unheard");
    for (size_t i = 0; i < json_array_size(senders); i++) {
        const char *sender = json_string_value(json_array_get(senders, i));
        if (sender && strcmp(sender, from) == 0)
            return true;
    }
    return false;
}

static bool is_connected(const json_t *status, const char *from, const char *to) {
    return status_flag(facts_of(status, from), "connected") &&
           status_flag(facts_of(status, to), "connected") && !is_unheard(status, from, to);
}

bool status_is_linked(const json_t *status, const char *node) {
    size_t index;
    json_t *link;
    json_array_foreach(status_at(status, "network.links"), index, link) {
        const char *from = status_text(link, "from"), *to = status_text(link, "to");
        if ((!strcmp(from, node) || !strcmp(to, node)) && !is_connected(status, from, to))
            return false;
    }
    return json_object_get(status_at(status, "network.nodes"), node) != NULL;
}

// A relay that has lost its own sender promises no frames, and so counts as unheard at its
// receivers. That is no fault of the links that leave it.
static bool waits_for_sender(const json_t *status, const char *from, const char *to) {
    return status_flag(facts_of(status, from), "connected") &&
           status_flag(facts_of(status, to), "connected") &&
           json_array_size(status_at(facts_of(status, from), "unheard")) > 0;
}

static const char *link_state(const json_t *status, const json_t *link) {
    const json_t *nodes = status_at(status, "network.nodes");
    const char *from = status_text(link, "from"), *to = status_text(link, "to");
    if (status_flag(link, "down") || status_flag(json_object_get(nodes, from), "down") ||
        status_flag(json_object_get(nodes, to), "down"))
        return "down";
    if (!is_connected(status, from, to) && !waits_for_sender(status, from, to))
        return "absent";
    return json_is_false(status_at(link, "enough")) ? "weak" : "up";
}

void status_add_states(json_t *status) {
    const char *name;
    json_t *entry;
    size_t index;
    json_object_foreach(status_at(status, "network.nodes"), name, entry) {
        bool connected = status_flag(facts_of(status, name), "connected");
        const char *state = status_flag(entry, "down") ? "down" : connected ? "up" : "absent";
        json_object_set_new(entry, "state", json_string(state));
    }
    json_array_foreach(status_at(status, "network.links"), index, entry)
        json_object_set_new(entry, "state", json_string(link_state(status, entry)));
}
