#include "base/memory.h"
#include "node/payload.h"
#include "source/feed.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct {
    feed base;
    char *path;
    int file;
    struct stat opened;
    size_t capacity;
} file_feed;

static bool is_unchanged(const file_feed *self) {
    struct stat now;
    return fstat(self->file, &now) == 0 && now.st_size == self->opened.st_size &&
           now.st_mtim.tv_sec == self->opened.st_mtim.tv_sec &&
           now.st_mtim.tv_nsec == self->opened.st_mtim.tv_nsec;
}

static bool fill(feed *base, uint64_t frame, uint8_t *payload, uint32_t *data_bytes, failure *why) {
    file_feed *self = (file_feed *)base;
    uint64_t offset = frame * self->capacity, left = base->file_bytes - offset;
    size_t length = left < self->capacity ? left : self->capacity;
    ssize_t got = pread(self->file, payload + PAYLOAD_HEADER, length, (off_t)offset);
    if (got < 0)
        return fail_run(why, "cannot read %s: %s", self->path, strerror(errno));
    if ((size_t)got < length || !is_unchanged(self))
        return fail_run(why, "%s changed while it was being sent", self->path);
    *data_bytes = (uint32_t)length;
    payload_set_length(payload, *data_bytes);
    return true;
}

static void destroy(feed *base) {
    file_feed *self = (file_feed *)base;
    if (self->file >= 0)
        close(self->file);
    free(self->path);
    free(self);
}

static bool open_input(file_feed *self, failure *why) {
    self->file = open(self->path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (self->file < 0 || fstat(self->file, &self->opened) != 0)
        return fail_input(why, "cannot read %s: %s", self->path, strerror(errno));
    if (!S_ISREG(self->opened.st_mode))
        return fail_input(why, "%s is not a regular file; save the data to one first", self->path);
    self->base.file_bytes = (uint64_t)self->opened.st_size;
    // An empty file is one frame that says so.
    uint64_t frames = (self->base.file_bytes + self->capacity - 1) / self->capacity;
    self->base.frames = frames ? frames : 1;
    return true;
}

feed *file_feed_open(const topology *network, failure *why) {
    file_feed *self = NEW(file_feed);
    *self = (file_feed){.base = {.fill = fill, .destroy = destroy},
                        .path = string_copy(network->traffic.input),
                        .file = -1};
    if (payload_capacity(network, 1, &self->capacity, why) && open_input(self, why))
        return &self->base;
    failure_prefix(why, "traffic.input");
    destroy(&self->base);
    return NULL;
}
