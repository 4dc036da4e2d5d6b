#include "daemon/config_watch.h"

#include "base/clock.h"
#include "base/file.h"
#include "base/memory.h"

#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <unistd.h>

// The source stops at once, which ends the run in good order for all. Another node stops by itself
// only if that has not happened after this long.
#define FOLLOWER_PATIENCE_NS (5 * NS_PER_S)
enum { LOOK_EVERY_US = 200000 };

struct config_watch {
    const char *path;
    char *contents; // NULL when it could not be read
    size_t size;
    int64_t patience_ns;
    pthread_t thread;
    bool started;
    atomic_bool ending;
};

config_watch *config_watch_create(const char *path) {
    config_watch *self = NEW(config_watch);
    failure ignored;
    self->path = path;
    self->contents = file_read(path, DOCUMENT_MAX_BYTES, &self->size, &ignored);
    return self;
}

// A file that is missing for a moment, while an editor replaces it, has not changed.
static bool has_changed(const config_watch *self) {
    failure ignored;
    size_t size;
    char *now = self->contents ? file_read(self->path, DOCUMENT_MAX_BYTES, &size, &ignored) : NULL;
    bool changed = now && (size != self->size || memcmp(now, self->contents, size) != 0);
    free(now);
    return changed;
}

static void *watch(void *context) {
    config_watch *self = context;
    for (int64_t same_ns = clock_now_ns(); !self->ending; usleep(LOOK_EVERY_US)) {
        if (!has_changed(self)) {
            same_ns = clock_now_ns();
        } else if (clock_now_ns() - same_ns >= self->patience_ns) {
            kill(getpid(), SIGTERM);
            break;
        }
    }
    return NULL;
}

void config_watch_start(config_watch *self, node_role role) {
    self->patience_ns = role == ROLE_SOURCE ? 0 : FOLLOWER_PATIENCE_NS;
    self->started = pthread_create(&self->thread, NULL, watch, self) == 0;
}

bool config_watch_end(config_watch *self) {
    self->ending = true;
    if (self->started)
        pthread_join(self->thread, NULL);
    bool changed = has_changed(self);
    free(self->contents);
    free(self);
    return changed;
}
