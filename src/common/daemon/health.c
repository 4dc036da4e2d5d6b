#include "daemon/health.h"

#include "daemon/control/call.h"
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

// A daemon that gives no answer here, such as one of release 1.0.0, is known to run and no more.
static bool is_accepted(const endpoint *address, const char *node, const char *keys, failure *why) {
    enum { PATIENCE_MS = 1200 };
    failure ignored;
    net_client *daemon = net_client_open(keys, node, address, PATIENCE_MS, &ignored);
    control_request asked = {.kind = CONTROL__REQUEST__KIND__HEALTH};
    json_t *health = daemon ? control_call(daemon, &asked, PATIENCE_MS, &ignored) : NULL;
    const char *peer, *reason;
    int connected = 0;
    bool is_refused = json_unpack(health, "{si s[{ss ss}]}", "connected", &connected, "refusals",
                                  "peer", &peer, "reason", &reason) == 0 &&
                      !connected;
    if (is_refused)
        failure_set(why, STATUS_FAILED, "%s runs, but its connection with %s is refused: %s", node,
                    peer, reason);
    json_decref(health);
    net_client_close(daemon);
    return !is_refused;
}

bool health_probe(const endpoint *listening, const char *node, const char *keys, failure *why) {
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
        return !node || !keys || is_accepted(&target, node, keys, why);
    char *text = endpoint_describe(&target);
    failure_set(why, STATUS_FAILED, "no daemon answers at %s: %s", text, problem);
    free(text);
    return false;
}
