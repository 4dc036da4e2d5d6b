#include "base/json.h"
#include "base/memory.h"
#include "base/text.h"
#include "cli/commands/commands.h"
#include "cli/live/edit.h"
#include "cli/live/status.h"
#include "cli/live/token.h"
#include "cli/live/verbs.h"

#include <string.h>

static const struct {
    const char *name, *operands;
    size_t least, most;
} actions[] = {
    {"status", "", 0, 0},
    {"link", " FROM TO KEY=VALUE...", 3, SIZE_MAX},
    {"down", " RELAY | FROM TO", 1, 2},
    {"up", " RELAY | FROM TO", 1, 2},
    {"pace", " N | max", 1, 1},
    {"set", " KEY=VALUE...", 1, SIZE_MAX},
    {"apply", " TOPOLOGY", 1, 1},
    {"token", "", 0, 0},
};

static bool check_usage(const arguments *given, failure *why) {
    const char *typed = arguments_operand(given, 0), *names[COUNT_OF(actions) + 1] = {0};
    size_t count = arguments_operand_count(given) - 1;
    if (arguments_has(given, "exact") && strcmp(typed, "apply") != 0)
        return fail_input(why, "--exact is for 'bilayer ctl apply'");
    for (size_t i = 0; i < COUNT_OF(actions); i++) {
        names[i] = actions[i].name;
        if (strcmp(typed, names[i]) == 0)
            return (count >= actions[i].least && count <= actions[i].most) ||
                   fail_input(why, "write 'bilayer ctl %s%s'", typed, actions[i].operands);
    }
    const char *meant = text_suggest(typed, names);
    return meant ? fail_input(why, "unknown action '%s'; did you mean '%s'?", typed, meant)
                 : fail_input(why, "unknown action '%s'; see 'bilayer ctl --help'", typed);
}

static bool show_token(const arguments *given, failure *why) {
    char token[TOKEN_SIZE], *keys = remote_find_keys(given, why);
    bool known = keys && token_derive(keys, token, why);
    if (known && arguments_has(given, "json"))
        json_print(json_pack("{si ss}", "version", 1, "token", token));
    else if (known)
        puts(token);
    free(keys);
    return known;
}

static void print_change(const json_t *outcome) {
    json_t *set = status_at(outcome, "set"), *unset = status_at(outcome, "unset"), *value;
    const char *key;
    size_t index;
    if (json_is_number(status_at(outcome, "frame")))
        printf("From frame %.0f on:\n", status_figure(outcome, "frame"));
    else
        puts(json_object_size(set) || json_array_size(unset) ? "This would change:"
                                                             : "Nothing differs.");
    json_array_foreach(unset, index, value) printf("  %s removed\n", json_string_value(value));
    json_object_foreach(set, key, value) printf("  %s = %s\n", key, json_string_value(value));
    json_array_foreach(status_at(outcome, "joining"), index, value) {
        if (status_at(outcome, "joined_frame"))
            printf("%s has joined, and works from frame %.0f on.\n", json_string_value(value),
                   status_figure(outcome, "joined_frame"));
        else if (json_is_number(status_at(outcome, "frame")))
            printf("%s joins as soon as its daemon runs.\n", json_string_value(value));
    }
    json_array_foreach(status_at(outcome, "kept"), index, value) {
        if (!index)
            puts("The run's command line still overrides the file (--exact drops this):");
        printf("  %s\n", json_string_value(value));
    }
}

static json_t *change_network(remote *testbed, const arguments *given, failure *why) {
    bool dry_run = arguments_has(given, "dry-run");
    if (strcmp(arguments_operand(given, 0), "apply") == 0)
        return edit_apply(testbed, arguments_operand(given, 1), arguments_has(given, "exact"),
                          dry_run, why);
    document *change = verbs_read(testbed, given, why);
    json_t *outcome = change ? edit_make(testbed, change, dry_run, why) : NULL;
    document_destroy(change);
    return outcome;
}

static bool control(const arguments *given, failure *why) {
    if (!check_usage(given, why))
        return false;
    if (strcmp(arguments_operand(given, 0), "token") == 0)
        return show_token(given, why);
    remote *testbed = remote_find(arguments_text(given, "config"), given, why);
    if (!testbed)
        return false;
    bool asks = strcmp(arguments_operand(given, 0), "status") == 0;
    json_t *answer =
        asks ? remote_status(testbed, REMOTE_TIMEOUT_MS, why) : change_network(testbed, given, why);
    remote_destroy(testbed);
    if (!answer)
        return false;
    status_add_states(answer);
    if (arguments_has(given, "json"))
        json_print(json_incref(answer));
    else if (asks)
        status_print(answer, stdout);
    else
        print_change(answer);
    json_decref(answer);
    return true;
}

const command command_ctl = {
    .name = "bilayer ctl",
    .operands = "ACTION [WORD]...",
    .min_operands = 1,
    .max_operands = SIZE_MAX,
    .summary = "Look at a running testbed, or change it",
    .details = "Actions:\n"
               "  status                     The figures, nodes and links\n"
               "  link FROM TO KEY=VALUE...  Set a link's snr_db, fading, delay_ms, loss, ...\n"
               "  down RELAY | FROM TO       Switch a relay or a link off\n"
               "  up RELAY | FROM TO         Switch it on again\n"
               "  pace N | max               Send N frames a second, or as fast as it goes\n"
               "  set KEY=VALUE...           Set keys of the topology by their dotted paths\n"
               "  apply TOPOLOGY             Move to an edited file; relays may join or leave\n"
               "  token                      The token that the monitor's controls ask for\n"
               "\n"
               "A change governs whole frames, and is recorded with the first one's number. A\n"
               "refused change alters nothing. Without --config, the testbed is that of the\n"
               "'bilayer run' on this machine, or in a container the one that it belongs to.",
    .example = "bilayer ctl link src r1 snr_db=2.9 fading=rayleigh",
    .options =
        (const option_spec[]){
            {"config", "TOPOLOGY", "The file that the daemons started with; needs --keys"},
            REMOTE_OPTIONS,
            {"dry-run", NULL, "Check and show the change, but do not make it"},
            {"exact", NULL, "With apply: drop the run's own --set and --frames, and allow its end"},
            JSON_OPTION,
            {0},
        },
    .run = control,
};
