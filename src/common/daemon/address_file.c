#include "daemon/address_file.h"

#include "base/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_BYTES = 1 << 20 };

bool address_line_parse(const char *line, char name[NAME_SIZE], endpoint *address, failure *why) {
    size_t length = strcspn(line, "=");
    if (!line[length] || length >= NAME_SIZE)
        return fail_input(why, "write it as NAME=HOST:PORT");
    snprintf(name, NAME_SIZE, "%.*s", (int)length, line);
    return endpoint_parse(line + length + 1, address, why);
}

bool address_file_find(const char *path, const char *name, endpoint *found) {
    failure ignored;
    char *text = text_read(path, MAX_BYTES, &ignored), *rest = text;
    char named[NAME_SIZE];
    bool known = false;
    for (const char *line; !known && (line = strsep(&rest, "\n"));)
        known = address_line_parse(line, named, found, &ignored) && strcmp(named, name) == 0;
    free(text);
    return known;
}
