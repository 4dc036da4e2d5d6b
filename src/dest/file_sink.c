#include "base/file.h"
#include "base/memory.h"
#include "dest/sink.h"
#include "node/payload.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct {
    sink base;
    char *path, *partial;
    int file;
    size_t capacity;
} file_sink;

static bool refuse(const file_sink *self, failure *why) {
    return fail_run(why, "cannot write %s: %s", self->partial, strerror(errno));
}

static bool begin(sink *base, bool resumed, failure *why) {
    file_sink *self = (file_sink *)base;
    if (self->file >= 0)
        close(self->file);
    self->file =
        open(self->partial, O_WRONLY | O_CLOEXEC | (resumed ? 0 : O_CREAT | O_TRUNC), 0666);
    return self->file >= 0 || refuse(self, why);
}

static bool deliver(sink *base, uint64_t frame, const uint8_t *payload, size_t size, failure *why) {
    file_sink *self = (file_sink *)base;
    size_t length = payload_length(payload, size);
    for (size_t done = 0; done < length;) {
        ssize_t written = pwrite(self->file, payload + PAYLOAD_HEADER + done, length - done,
                                 (off_t)(frame * self->capacity + done));
        if (written <= 0)
            return refuse(self, why);
        done += (size_t)written;
    }
    return true;
}

static bool end(sink *base, bool whole, failure *why) {
    file_sink *self = (file_sink *)base;
    return !whole || (fsync(self->file) == 0 && rename(self->partial, self->path) == 0) ||
           refuse(self, why);
}

static void destroy(sink *base) {
    file_sink *self = (file_sink *)base;
    if (self->file >= 0)
        close(self->file);
    free(self->path);
    free(self->partial);
    free(self);
}

static bool check_output(const file_sink *self, const traffic_settings *traffic, failure *why) {
    const char *input = traffic->input;
    struct stat target, source;
    if (path_descriptor(traffic->output) >= 0 ||
        (stat(self->path, &target) == 0 && !S_ISREG(target.st_mode)))
        return fail_input(why, "%s is not a regular file; name a file to write", traffic->output);
    if (stat(self->partial, &target) == 0 && input && stat(input, &source) == 0 &&
        target.st_dev == source.st_dev && target.st_ino == source.st_ino)
        return fail_input(why, "%s would be overwritten, but is the input; choose another output",
                          self->partial);
    char *folder = string_copy(self->path);
    bool writable = access(dirname(folder), W_OK) == 0 ||
                    fail_input(why, "cannot write %s: %s", self->path, strerror(errno));
    free(folder);
    return writable;
}

sink *file_sink_open(const topology *network, failure *why) {
    file_sink *self = NEW(file_sink);
    // The rename must replace what a symbolic link points to, and not the link.
    char *target = realpath(network->traffic.output, NULL);
    *self = (file_sink){.base = {begin, deliver, end, NULL, destroy},
                        .path = target ? target : string_copy(network->traffic.output),
                        .file = -1};
    self->partial = string_format("%s.partial", self->path);
    if (payload_capacity(network, 1, &self->capacity, why) &&
        check_output(self, &network->traffic, why))
        return &self->base;
    failure_prefix(why, "traffic.output");
    destroy(&self->base);
    return NULL;
}
