#include "base/file.h"
#include "base/json.h"
#include "base/memory.h"
#include "cli/commands/commands.h"
#include "network/shipped.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

// The first sentence of the comment that starts a topology. The caller frees it.
static char *description_of(const char *text) {
    char *sentence = NEW_ARRAY(char, strlen(text) + 1), *end = sentence;
    for (const char *line = text; strncmp(line, "# ", 2) == 0; line += strcspn(line, "\n") + 1) {
        end = mempcpy(end, line + 2, strcspn(line + 2, "\n"));
        *end++ = ' ';
    }
    char *stop = strstr(sentence, ". ");
    if (stop)
        *stop = '\0';
    return sentence;
}

static void list_topologies(bool as_json, failure *why) {
    json_t *list = json_array();
    char *name;
    for (size_t i = 0; (name = shipped_topology_name(i)); i++) {
        char *description = description_of(shipped_topology_text(name, why));
        if (!as_json)
            printf("%-16s %s\n", name, description);
        json_array_append_new(list, json_pack("{ss ss}", "name", name, "description", description));
        free(description);
        free(name);
    }
    if (as_json)
        json_print(json_pack("{si sO}", "version", 1, "topologies", list));
    else
        puts("\n'bilayer run NAME' runs one. 'bilayer init NAME' writes it here, to edit.");
    json_decref(list);
}

static bool write_new_file(const char *path, const char *text, failure *why) {
    int file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (file < 0 && errno == EEXIST)
        return fail_input(why, "%s exists already; move it, or name another file with --out", path);
    bool written = (file >= 0 && file_write_all(file, text, strlen(text))) ||
                   fail_run(why, "cannot write %s: %s", path, strerror(errno));
    if (file >= 0)
        close(file);
    if (file >= 0 && !written)
        unlink(path);
    return written;
}

static bool run(const arguments *given, failure *why) {
    const char *name = arguments_operand(given, 0), *out = arguments_text(given, "out");
    if (!name && out)
        return fail_input(why, "--out needs a topology; 'bilayer init' alone lists their names");
    if (!name) {
        list_topologies(arguments_has(given, "json"), why);
        return true;
    }
    const char *text = shipped_topology_text(name, why);
    char *path = out ? string_copy(out) : string_format("%s.yaml", name);
    bool written = text && write_new_file(path, text, why);
    if (written && arguments_has(given, "json"))
        json_print(json_pack("{si so}", "version", 1, "file", json_text(path)));
    else if (written)
        printf("Wrote %s. Edit it, and then:\n"
               "  bilayer check %s    explains it\n"
               "  bilayer run %s      runs it\n",
               path, path, path);
    free(path);
    return written;
}

const command command_init = {
    .name = "bilayer init",
    .operands = "[NAME]",
    .max_operands = 1,
    .summary = "Write a shipped topology here, to edit; without a name, list them",
    .details = "It writes NAME.yaml, and never replaces a file. To use a shipped topology as it\n"
               "is, give its name to any command: 'bilayer run single-relay'.",
    .example = "bilayer init single-relay --out lab.yaml",
    .options = (const option_spec[]){{"out", "FILE", "Write this file instead of NAME.yaml"},
                                     JSON_OPTION,
                                     {0}},
    .run = run,
};
