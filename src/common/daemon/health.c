#include "daemon/health.h"

#include "net/lookup.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <unistd.h>

static bool answers(const struct addrinfo *at) {
    int probe = socket(at->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (probe < 0)
        return false;
    struct timeval patience = {.tv_sec = 2};
    setsockopt(probe, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);
    setsockopt(probe, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
    char byte;
    bool closed = connect(probe, at->ai_addr, at->ai_addrlen) == 0 &&
                  shutdown(probe, SHUT_WR) == 0 && read(probe, &byte, 1) >= 0;
    int problem = errno == EAGAIN || errno == EINPROGRESS ? ETIMEDOUT : errno;
    close(probe);
    errno = problem;
    return closed;
}

bool health_probe(const endpoint *listening, failure *why) {
    endpoint target = *listening;
    if (strcmp(target.host, "0.0.0.0") == 0)
        target = (endpoint){"127.0.0.1", target.port};
    else if (strcmp(target.host, "::") == 0)
        target = (endpoint){"::1", target.port};
    struct addrinfo *found;
    const char *problem = gai_strerror(endpoint_resolve(&target, 0, &found));
    bool healthy = false;
    for (const struct addrinfo *each = found; each && !healthy; each = each->ai_next) {
        healthy = answers(each);
        problem = strerror(errno);
    }
    if (found)
        freeaddrinfo(found);
    if (healthy)
        return true;
    char *text = endpoint_describe(&target);
    failure_set(why, STATUS_FAILED, "no daemon answers at %s: %s", text, problem);
    free(text);
    return false;
}
