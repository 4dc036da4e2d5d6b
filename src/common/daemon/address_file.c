#include "daemon/address_file.h"

#include "base/memory.h"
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

static char *read_text(const char *path) {
    failure ignored;
    return text_read(path, MAX_BYTES, &ignored);
}

// Takes `text` over, which may be NULL.
static bool find_in(char *text, const char *name, endpoint *found) {
    char named[NAME_SIZE], *rest = text;
    bool known = false;
    for (const char *line; (line = strsep(&rest, "\n"));) {
        endpoint address;
        failure ignored;
        if (address_line_parse(line, named, &address, &ignored) && strcmp(named, name) == 0) {
            *found = address;
            known = true;
        }
    }
    free(text);
    return known;
}

bool address_file_find(const char *path, const char *name, endpoint *found) {
    return find_in(read_text(path), name, found);
}

struct address_book {
    uv_work_t reading;
    uv_loop_t *loop;
    const char *path;
    char *text, *newer; // the second is the other thread's, while it reads
    bool reads, closed;
};

address_book *address_book_open(uv_loop_t *loop, const char *path) {
    address_book *self = NEW(address_book);
    *self = (address_book){.loop = loop, .path = path, .text = read_text(path)};
    self->reading.data = self;
    return self;
}

void address_book_close(address_book *self) {
    if (self && self->reads) {
        self->closed = true;
    } else if (self) {
        free(self->text);
        free(self);
    }
}

static void read_again(uv_work_t *reading) {
    address_book *self = reading->data;
    self->newer = read_text(self->path);
}

static void take_newer(uv_work_t *reading, int status) {
    (void)status;
    address_book *self = reading->data;
    if (self->newer) {
        free(self->text);
        self->text = self->newer;
    }
    self->reads = false;
    if (self->closed)
        address_book_close(self);
}

void address_book_refresh(address_book *self) {
    if (!self->reads)
        self->reads = uv_queue_work(self->loop, &self->reading, read_again, take_newer) == 0;
}

bool address_book_find(const address_book *self, const char *name, endpoint *found) {
    return self->text && find_in(string_copy(self->text), name, found);
}
