#include "cli/live/verbs.h"

#include "base/memory.h"
#include "base/text.h"
#include "cli/live/edit.h"
#include "cli/live/status.h"
#include "network/timeline/change.h"

#include <string.h>

static bool has_link(const json_t *status, const char *from, const char *to) {
    size_t index;
    json_t *link;
    json_array_foreach(status_at(status, "network.links"), index, link) {
        if (!strcmp(status_text(link, "from"), from) && !strcmp(status_text(link, "to"), to))
            return true;
    }
    return false;
}

static bool check_node(const json_t *status, const char *typed, failure *why) {
    json_t *nodes = status_at(status, "network.nodes"), *node;
    if (json_object_get(nodes, typed))
        return true;
    const char *names[MAX_NODES + 1] = {0}, *name;
    size_t count = 0;
    json_object_foreach(nodes, name, node) {
        if (count < MAX_NODES)
            names[count++] = name;
    }
    const char *meant = text_suggest(typed, names);
    return meant ? fail_input(why, "the network has no node '%s'; did you mean '%s'?", typed, meant)
                 : fail_input(why, "the network has no node '%s'; see 'bilayer ctl status'", typed);
}

static bool check_place(const json_t *status, const char *from, const char *to, failure *why) {
    if (!check_node(status, from, why) || (to && !check_node(status, to, why)))
        return false;
    if (to)
        return has_link(status, from, to) ||
               fail_input(why, "there is no link from %s to %s%s", from, to,
                          has_link(status, to, from) ? "; name its sender first" : "");
    const json_t *node = json_object_get(status_at(status, "network.nodes"), from);
    return strcmp(status_text(node, "role"), "relay") == 0 ||
           fail_input(why, "%s is not a relay; to cut it off, take its links down", from);
}

// The dotted key of a link, or of a relay when `to` is NULL, with a final dot.
static char *find_place(remote *testbed, const char *from, const char *to, failure *why) {
    failure away; // the source takes changes without the recorder, too
    json_t *status = remote_status(testbed, REMOTE_TIMEOUT_MS, &away);
    bool known = !status || check_place(status, from, to, why);
    json_decref(status);
    if (!known)
        return NULL;
    return to ? string_format("nodes.%s.to.%s.", from, to) : string_format("nodes.%s.", from);
}

static bool add_setting(document *change, const char *place, const char *word, failure *why) {
    char *setting = string_format("%s%s", place, word);
    document *one = change_from_setting(setting, why);
    free(setting);
    if (!one) {
        if (strncmp(why->message, "--set ", strlen("--set ")) == 0)
            memmove(why->message, why->message + 2, strlen(why->message) - 1);
        return false;
    }
    edit_merge(change, one);
    document_destroy(one);
    return true;
}

static bool add_settings(document *change, const char *place, const arguments *given, size_t first,
                         failure *why) {
    for (size_t i = first; i < arguments_operand_count(given); i++)
        if (!add_setting(change, place, arguments_operand(given, i), why))
            return false;
    return true;
}

static bool add_pace(document *change, const char *typed, failure *why) {
    double pace;
    bool unpaced = strcmp(typed, "max") == 0;
    return unpaced || text_number(typed, NULL, &pace)
               ? add_setting(change, "traffic.frames_per_second=", unpaced ? "null" : typed, why)
               : fail_input(why, "'%s' is not a pace; give frames a second, or 'max'", typed);
}

static bool fill(document *change, remote *testbed, const arguments *given, failure *why) {
    const char *verb = arguments_operand(given, 0), *first = arguments_operand(given, 1);
    if (strcmp(verb, "set") == 0)
        return add_settings(change, "", given, 1, why);
    if (strcmp(verb, "pace") == 0)
        return add_pace(change, first, why);
    char *place = find_place(testbed, first, arguments_operand(given, 2), why);
    bool filled = place && (strcmp(verb, "link") == 0
                                ? add_settings(change, place, given, 3, why)
                                : add_setting(change, place,
                                              strcmp(verb, "up") ? "down=true" : "down=null", why));
    free(place);
    return filled;
}

document *verbs_read(remote *testbed, const arguments *given, failure *why) {
    document *change = document_create(DOC_MAP, &(document){.origin = "--change"});
    if (fill(change, testbed, given, why))
        return change;
    document_destroy(change);
    return NULL;
}
