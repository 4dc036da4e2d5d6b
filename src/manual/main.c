#include "base/file.h"
#include "base/text_builder.h"
#include "cli/commands/commands.h"
#include "dest/daemon.h"
#include "manual/manual.h"
#include "relay/daemon.h"
#include "source/daemon.h"

static const command **list_commands(void) {
    size_t count = 0;
    while (all_commands[count])
        count++;
    const command **commands = NEW_ARRAY(const command *, count + 4);
    for (size_t i = 0; i < count; i++)
        commands[i] = all_commands[i];
    commands[count] = &source_daemon;
    commands[count + 1] = &relay_daemon;
    commands[count + 2] = &dest_daemon;
    return commands;
}

// Closes `text`, and frees `path`.
static bool save(text_builder *text, char *path, failure *why) {
    char *contents = text_builder_close(text);
    bool done = file_write(path, contents, text->size, 0644, why);
    free(contents);
    free(path);
    return done;
}

static bool write_man_pages(const char *folder, const command *const *commands, failure *why) {
    text_builder text;
    man_print_overview(text_builder_open(&text), commands);
    bool done = save(&text, string_format("%s/" TOOL_NAME ".1", folder), why);
    for (; done && *commands; commands++) {
        char *name = man_page_name(*commands);
        man_print_command(text_builder_open(&text), *commands);
        done = save(&text, string_format("%s/%s.1", folder, name), why);
        free(name);
    }
    return done;
}

static bool write_page(const char *folder, const char *name,
                       void (*print)(FILE *, const command *const *),
                       const command *const *commands, failure *why) {
    text_builder text;
    print(text_builder_open(&text), commands);
    return save(&text, string_format("%s/%s", folder, name), why);
}

static bool run(const arguments *given, failure *why) {
    const char *folder = arguments_operand(given, 0);
    const command **commands = list_commands();
    char *pages = string_format("%s/man1", folder);
    bool done = folder_create(pages, 0777, why) && write_man_pages(pages, commands, why) &&
                write_page(folder, "bilayer.bash", completion_print, commands, why) &&
                write_page(folder, "commands.md", markdown_print, commands, why);
    free(pages);
    free((void *)commands);
    return done;
}

int main(int argc, char **argv) {
    static const command self = {
        .name = "write-manual",
        .operands = "DIR",
        .min_operands = 1,
        .max_operands = 1,
        .summary = "Write the man pages, the bash completion and commands.md",
        .example = "write-manual build/manual",
        .run = run,
    };
    return command_main(&self, argc - 1, argv + 1);
}
