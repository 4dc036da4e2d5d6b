#include "net/lookup.h"

#include "base/memory.h"

#include <pthread.h>
#include <stdio.h>
#include <string.h>

struct lookup {
    pthread_mutex_t lock;
    endpoint address;
    uv_async_t *wake; // NULL once abandoned
    bool finished;
    int status;
    struct addrinfo *found;
};

int endpoint_resolve(const endpoint *address, int flags, struct addrinfo **found) {
    char port[8];
    snprintf(port, sizeof port, "%u", address->port);
    struct addrinfo hints = {.ai_flags = flags | AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
    *found = NULL;
    return getaddrinfo(address->host, port, &hints, found);
}

bool address_is_repeated(const struct addrinfo *list, const struct addrinfo *entry) {
    for (; list != entry; list = list->ai_next)
        if (list->ai_addrlen == entry->ai_addrlen &&
            memcmp(list->ai_addr, entry->ai_addr, entry->ai_addrlen) == 0)
            return true;
    return false;
}

char *endpoint_describe(const endpoint *address) {
    return string_format(strchr(address->host, ':') ? "[%s]:%u" : "%s:%u", address->host,
                         address->port);
}

static void release(lookup *self) {
    if (self->found)
        freeaddrinfo(self->found);
    pthread_mutex_destroy(&self->lock);
    free(self);
}

static void *resolve(void *argument) {
    lookup *self = argument;
    self->status = endpoint_resolve(&self->address, 0, &self->found);
    pthread_mutex_lock(&self->lock);
    self->finished = true;
    bool abandoned = !self->wake;
    if (!abandoned)
        uv_async_send(self->wake);
    pthread_mutex_unlock(&self->lock);
    if (abandoned)
        release(self);
    return NULL;
}

lookup *lookup_start(const endpoint *address, uv_async_t *wake) {
    lookup *self = NEW(lookup);
    pthread_mutex_init(&self->lock, NULL);
    self->address = *address;
    self->wake = wake;
    pthread_t thread;
    if (pthread_create(&thread, NULL, resolve, self) != 0) {
        release(self);
        return NULL;
    }
    pthread_detach(thread);
    return self;
}

bool lookup_finished(lookup *self, const struct addrinfo **found, const char **problem) {
    pthread_mutex_lock(&self->lock);
    bool finished = self->finished;
    pthread_mutex_unlock(&self->lock);
    if (finished) {
        *found = self->found;
        *problem = gai_strerror(self->status);
    }
    return finished;
}

void lookup_destroy(lookup *self) {
    pthread_mutex_lock(&self->lock);
    self->wake = NULL;
    bool finished = self->finished;
    pthread_mutex_unlock(&self->lock);
    if (finished)
        release(self);
}
