#include "base/log.h"
#include "base/memory.h"
#include "base/text.h"
#include "cli/commands/commands.h"
#include "cli/interrupt.h"

#include <string.h>

static const char *own_name(const command *entry) {
    return entry->name + strlen("bilayer ");
}

// How many of the words spell the command's name; 0 when they do not.
static int match(const command *entry, int count, char **words) {
    const char *name = own_name(entry);
    for (int used = 0; used < count; used++) {
        size_t length = strcspn(name, " ");
        if (strlen(words[used]) != length || strncmp(words[used], name, length) != 0)
            return 0;
        if (!name[length])
            return used + 1;
        name += length + 1;
    }
    return 0;
}

static bool in_group(const command *entry, const char *group) {
    const char *name = own_name(entry);
    return !group || (strncmp(name, group, strlen(group)) == 0 && name[strlen(group)] == ' ');
}

static void print_commands(FILE *out, const char *group) {
    fputs("Usage: bilayer COMMAND [OPTION]...\n\n"
          "A live testbed for decode-and-forward relaying with bilayer LDPC codes.\n\nCommands:\n",
          out);
    for (const command *const *entry = all_commands; *entry; entry++)
        if (in_group(*entry, group))
            fprintf(out, "  %-15s %s\n", own_name(*entry), (*entry)->summary);
    fputs("\nEvery command has --help.\n\nExamples:\n"
          "  bilayer run single-relay     runs a shipped topology\n"
          "  bilayer init single-relay    writes it here, to edit\n",
          out);
}

static int refuse(const char *typed) {
    const char *names[64] = {0};
    for (size_t i = 0; all_commands[i] && i + 1 < COUNT_OF(names); i++)
        names[i] = own_name(all_commands[i]);
    const char *meant = text_suggest(typed, names);
    if (meant)
        log_info("error: unknown command '%s'; did you mean '%s'?", typed, meant);
    else
        log_info("error: unknown command '%s'; see 'bilayer --help'", typed);
    return STATUS_BAD_INPUT;
}

int main(int argc, char **argv) {
    interrupt_follow_parent();
    int count = argc - 1;
    char **words = argv + 1;
    const char *group = NULL;
    for (const command *const *entry = all_commands; *entry; entry++) {
        int used = match(*entry, count, words);
        if (used)
            return command_main(*entry, count - used, words + used);
        if (count > 0 && in_group(*entry, words[0]))
            group = words[0];
    }
    const char *word = count > 0 ? words[group ? 1 : 0] : NULL; // argv ends in NULL
    if (!word) {
        print_commands(stderr, group);
        return STATUS_BAD_INPUT;
    }
    if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0 || strcmp(word, "help") == 0) {
        print_commands(stdout, group);
        return STATUS_OK;
    }
    if (strcmp(word, "--version") == 0) {
        puts("bilayer " BILAYER_VERSION);
        return STATUS_OK;
    }
    char typed[128];
    snprintf(typed, sizeof typed, "%s%s%s", group ? group : "", group ? " " : "", word);
    return refuse(typed);
}
