#include "net/keys.h"
#include "base/json.h"
#include "base/memory.h"
#include "cli/commands/commands.h"
#include "net/identity.h"
#include "net/net.h"
#include "network/from_arguments.h"
#include "node/session/node_directory.h"

typedef struct {
    const char *name;
    bool existed;
} party;

static void report(const char *folder, const party *parties, size_t count, bool as_json) {
    json_t *keys = json_object();
    for (size_t i = 0; i < count; i++) {
        if (!identity_exists(folder, parties[i].name))
            continue; // an authority that is kept elsewhere
        char *path = identity_path(folder, parties[i].name);
        if (!as_json)
            printf("%s %s\n", parties[i].existed ? "kept" : "made", path);
        json_object_set_new(
            keys, parties[i].name,
            json_pack("{s:o, s:b}", "file", json_text(path), "made", !parties[i].existed));
        free(path);
    }
    if (as_json)
        json_print(json_pack("{s:i, s:O}", "version", 1, "keys", keys));
    json_decref(keys);
}

static bool make_keys(const node_directory *network, const char *folder, bool as_json,
                      failure *why) {
    size_t count = network->node_count;
    const char **names = NEW_ARRAY(const char *, count);
    party *parties = NEW_ARRAY(party, count + 2);
    parties[0].name = AUTHORITY_NAME;
    parties[1].name = CONTROL_NAME;
    for (size_t i = 0; i < count; i++)
        parties[i + 2].name = names[i] = network->nodes[i].name;
    for (size_t i = 0; i < count + 2; i++)
        parties[i].existed = identity_exists(folder, parties[i].name);
    bool done = keys_ensure(folder, names, count, why);
    if (done)
        report(folder, parties, count + 2, as_json);
    free(parties);
    free((void *)names);
    return done;
}

static bool run(const arguments *given, failure *why) {
    const char *folder;
    if (!arguments_require(given, "out", &folder, why))
        return false;
    timeline *loaded = timeline_from_arguments(arguments_operand(given, 0), given, why);
    if (!loaded)
        return false;
    node_directory network = {0};
    node_directory_fill(&network, loaded, 0, UINT64_MAX); // also the relays that join by an event
    bool done = make_keys(&network, folder, arguments_has(given, "json"), why);
    node_directory_clear(&network);
    timeline_destroy(loaded);
    return done;
}

const command command_keys = {
    .name = "bilayer keys",
    .operands = "TOPOLOGY",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Make the testbed's authority and a key for each node",
    .details = "It adds what is missing and replaces nothing, so run it again after adding a\n"
               "node. A node's machine needs only DIR/nodes/NAME, and 'bilayer ctl' and\n"
               "'bilayer monitor' only DIR/control. DIR/authority signs new keys: keep it secret.",
    .example = "bilayer keys single-relay --out keys",
    .options =
        (const option_spec[]){
            {"out", "DIR", "The folder of keys (required)"}, SET_OPTION, JSON_OPTION, {0}},
    .run = run,
};
