#include "cli/monitor/access_rules.h"

#include <arpa/inet.h>
#include <string.h>
#include <strings.h>

bool access_rules_knows_host(const access_rules *self, const http_request *request) {
    const char *header = http_header(request, "Host"), *allowed;
    if (!header)
        return true; // every browser sends one
    char host[HOST_SIZE];
    struct in_addr numeric;
    snprintf(host, sizeof host, "%.*s", (int)strcspn(header, ":"), header);
    if (!strchr(host, '.') || inet_pton(AF_INET, host, &numeric) == 1 ||
        strcasecmp(host, self->own_host) == 0)
        return true;
    for (size_t i = 0; (allowed = arguments_nth(self->given, "allow-host", i)); i++)
        if (strcasecmp(host, allowed) == 0)
            return true;
    return false;
}

bool access_rules_trusts_origin(const http_request *request) {
    const char *origin = http_header(request, "Origin"), *host = http_header(request, "Host");
    const char *authority = origin ? strstr(origin, "://") : NULL;
    return !origin || (authority && host && strcasecmp(authority + strlen("://"), host) == 0);
}

bool access_rules_has_token(const access_rules *self, const http_request *request) {
    static const char scheme[] = "Bearer ";
    const char *offered = http_header(request, "Authorization");
    return offered && strncasecmp(offered, scheme, strlen(scheme)) == 0 &&
           token_matches(self->token, offered + strlen(scheme));
}
