// Addresses of the form host:port.
#include "base/text.h"
#include "network/compile/compile.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <string.h>
#include <strings.h>

static bool is_host_name(const char *host) {
    struct in_addr numeric;
    if (host[strspn(host, "0123456789.")] == '\0')
        return inet_pton(AF_INET, host, &numeric) == 1;
    for (const char *c = host; *c; c++)
        if (!isalnum((unsigned char)*c) && (c == host || !strchr("-_.", *c)))
            return false;
    return true;
}

// Rewrites the address in its shortest form, so that equal addresses have equal text.
static bool shorten_ipv6(char host[HOST_SIZE]) {
    struct in6_addr numeric;
    return inet_pton(AF_INET6, host, &numeric) == 1 &&
           inet_ntop(AF_INET6, &numeric, host, HOST_SIZE);
}

bool endpoint_parse(const char *text, endpoint *parsed, failure *why) {
    const char *colon = strrchr(text, ':');
    uint64_t port;
    if (!colon || !text_count(colon + 1, &port) || port < 1 || port > UINT16_MAX)
        return fail_input(why,
                          "'%.80s' has no port from 1 to 65535; write host:port, such as "
                          "127.0.0.1:7000",
                          text);
    bool bracketed = text[0] == '[' && colon[-1] == ']';
    size_t length = (size_t)(colon - text) - (bracketed ? 2 : 0);
    *parsed = (endpoint){.port = (uint16_t)port};
    if (length < HOST_SIZE)
        memcpy(parsed->host, text + bracketed, length);
    if (bracketed ? !shorten_ipv6(parsed->host) : !is_host_name(parsed->host))
        return fail_input(why,
                          "'%.80s' has no valid host; write a name, an IPv4 address, or an IPv6 "
                          "address in brackets and quotes, such as \"[::1]:7000\"",
                          text);
    return true;
}

bool read_endpoint(const document *node, endpoint *value, failure *why) {
    const char *text = NULL;
    failure cause;
    if (!document_text(node, &text, why))
        return false;
    return !text || endpoint_parse(text, value, &cause) || fail_at(node, why, "%s", cause.message);
}

static const char *usual_spelling(const char *host) {
    return strcasecmp(host, "localhost") == 0 ? "127.0.0.1" : host;
}

bool endpoint_equal(const endpoint *a, const endpoint *b) {
    return a->port == b->port && strcasecmp(usual_spelling(a->host), usual_spelling(b->host)) == 0;
}
