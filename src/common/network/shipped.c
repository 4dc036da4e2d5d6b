#include "network/shipped.h"

#include "base/embedded.h"
#include "base/memory.h"
#include "base/text.h"

#include <errno.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

static size_t stem_length(const char *file_name) {
    return strcspn(file_name, ".");
}

char *shipped_topology_name(size_t index) {
    for (const embedded_file *file = embedded_topologies; file->name; file++)
        if (index-- == 0)
            return string_format("%.*s", (int)stem_length(file->name), file->name);
    return NULL;
}

static const char *find_text(const char *name) {
    for (const embedded_file *file = embedded_topologies; file->name; file++)
        if (strlen(name) == stem_length(file->name) &&
            strncasecmp(name, file->name, strlen(name)) == 0)
            return file->contents;
    return NULL;
}

// Ends a message about `typed`, which may have an extension. The caller frees it.
static char *advise(const char *typed) {
    size_t count = 0;
    while (embedded_topologies[count].name)
        count++;
    char **names = NEW_ARRAY(char *, count + 1);
    for (size_t i = 0; i < count; i++)
        names[i] = shipped_topology_name(i);
    char *stem = string_format("%.*s", (int)stem_length(typed), typed);
    const char *meant = text_suggest(stem, (const char *const *)names);
    char *advice = meant ? string_format("did you mean the shipped topology '%s'?", meant)
                         : string_copy("'bilayer init' lists the shipped topologies");
    while (count > 0)
        free(names[--count]);
    free((void *)names);
    free(stem);
    return advice;
}

const char *shipped_topology_text(const char *name, failure *why) {
    const char *text = find_text(name);
    if (!text) {
        char *advice = advise(name);
        fail_input(why, "no shipped topology is named '%.300s'; %s", name, advice);
        free(advice);
    }
    return text;
}

// A folder hides no name, since `--out single-relay` is a natural place for results. A name with
// ".yaml" is only ever a file: in the wrong folder, it must not stand in for the user's edited
// copy.
char *topology_text_read(const char *name_or_path, size_t limit, failure *why) {
    struct stat found;
    int problem = stat(name_or_path, &found) == 0 ? 0 : errno;
    const char *shipped = problem || S_ISDIR(found.st_mode) ? find_text(name_or_path) : NULL;
    if (shipped)
        return string_copy(shipped);
    if (problem != ENOENT || strchr(name_or_path, '/'))
        return text_read(name_or_path, limit, why);
    char *advice = advise(name_or_path);
    fail_input(why, "cannot read %.300s: %s; %s", name_or_path, strerror(problem), advice);
    free(advice);
    return NULL;
}
