#include "cli/monitor/http.h"

#include "base/memory.h"
#include "net/lookup.h"

#include <errno.h>
#include <microhttpd.h>
#include <string.h>
#include <unistd.h>

enum { MAX_BODY_BYTES = 1 << 16, MAX_CONNECTIONS = 128, IDLE_SECONDS = 15 };
enum { STREAM_BLOCK_BYTES = 1 << 16 };

static const char *const COMMON_HEADERS[][2] = {
    {"Content-Security-Policy",
     "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
     "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"},
    {"Cross-Origin-Resource-Policy", "same-origin"},
    {"X-Content-Type-Options", "nosniff"},
    {"Cache-Control", "no-store"},
};

struct http_server {
    struct MHD_Daemon *daemon;
    http_handler *handle;
    void *context;
};

typedef struct {
    char *text;
    size_t size;
    bool spoilt;
} upload;

const char *http_header(const http_request *request, const char *name) {
    return MHD_lookup_connection_value(request->connection, MHD_HEADER_KIND, name);
}

const char *http_parameter(const http_request *request, const char *name) {
    return MHD_lookup_connection_value(request->connection, MHD_GET_ARGUMENT_KIND, name);
}

static void gather(upload *body, const char *bytes, size_t size) {
    body->spoilt = body->spoilt || size > MAX_BODY_BYTES - body->size || memchr(bytes, 0, size);
    if (body->spoilt)
        return;
    body->text = memory_resize(body->text, body->size + size + 1, 1);
    memcpy(body->text + body->size, bytes, size);
    body->size += size;
    body->text[body->size] = '\0';
}

static ssize_t read_stream(void *context, uint64_t offset, char *bytes, size_t most) {
    const http_stream *stream = context;
    ssize_t count = stream->read(stream->context, offset, bytes, most);
    return count > 0 ? count : MHD_CONTENT_READER_END_WITH_ERROR;
}

static void end_stream(void *context) {
    http_stream *stream = context;
    stream->destroy(stream->context);
    free(stream);
}

static struct MHD_Response *respond_with_stream(const http_stream *given) {
    http_stream *stream = memory_copy(given, sizeof *given);
    struct MHD_Response *response = MHD_create_response_from_callback(
        stream->size, STREAM_BLOCK_BYTES, read_stream, stream, end_stream);
    if (!response)
        end_stream(stream);
    return response;
}

static enum MHD_Result send_reply(struct MHD_Connection *connection, http_reply reply) {
    struct MHD_Response *response =
        reply.body
            ? MHD_create_response_from_buffer(strlen(reply.body), reply.body, MHD_RESPMEM_MUST_COPY)
            : respond_with_stream(&reply.stream);
    free(reply.body);
    if (!response)
        return MHD_NO;
    MHD_add_response_header(response, "Content-Type", reply.type);
    for (size_t i = 0; i < COUNT_OF(COMMON_HEADERS); i++)
        if (!reply.header || strcmp(reply.header, COMMON_HEADERS[i][0]) != 0)
            MHD_add_response_header(response, COMMON_HEADERS[i][0], COMMON_HEADERS[i][1]);
    if (reply.header)
        MHD_add_response_header(response, reply.header, reply.header_value);
    enum MHD_Result queued = MHD_queue_response(connection, reply.status, response);
    MHD_destroy_response(response);
    return queued;
}

// Called for the headers, for each part of the body, and once more at its end.
static enum MHD_Result on_request(void *context, struct MHD_Connection *connection,
                                  const char *path, const char *method, const char *version,
                                  const char *bytes, size_t *size, void **state) {
    (void)version;
    const http_server *self = context;
    upload *body = *state;
    if (!body) {
        *state = NEW(upload);
        return MHD_YES;
    }
    if (*size) {
        gather(body, bytes, *size);
        *size = 0;
        return MHD_YES;
    }
    const char *text = body->text ? body->text : "";
    http_request request = {method, path, body->spoilt ? NULL : text, connection};
    return send_reply(connection, self->handle(self->context, &request));
}

static void on_done(void *context, struct MHD_Connection *connection, void **state,
                    enum MHD_RequestTerminationCode reason) {
    (void)context, (void)connection, (void)reason;
    upload *body = *state;
    if (body)
        free(body->text);
    free(body);
    *state = NULL;
}

// On failure, `*taken` says whether the port is in use.
static int open_socket(const endpoint *address, bool *taken, failure *why) {
    struct addrinfo *found = NULL;
    int unresolved = endpoint_resolve(address, AI_PASSIVE, &found);
    int listener = unresolved ? -1 : socket(found->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    bool listens = listener >= 0 &&
                   setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) == 0 &&
                   bind(listener, found->ai_addr, found->ai_addrlen) == 0 &&
                   listen(listener, SOMAXCONN) == 0;
    if (!listens) {
        const char *problem = unresolved ? gai_strerror(unresolved) : strerror(errno);
        *taken = !unresolved && errno == EADDRINUSE;
        char *text = endpoint_describe(address);
        failure_set(why, STATUS_FAILED, "cannot listen on %s: %s; choose another with --listen",
                    text, problem);
        free(text);
        if (listener >= 0)
            close(listener);
    }
    if (!unresolved)
        freeaddrinfo(found);
    return listens ? listener : -1;
}

http_server *http_start(endpoint *address, unsigned spare_ports, http_handler *handle,
                        void *context, failure *why) {
    bool taken = false;
    int listener;
    while ((listener = open_socket(address, &taken, why)) < 0 && taken && spare_ports-- > 0)
        address->port++;
    if (listener < 0)
        return NULL;
    http_server *self = NEW(http_server);
    *self = (http_server){.handle = handle, .context = context};
    self->daemon = MHD_start_daemon(
        MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_THREAD_PER_CONNECTION, 0, NULL, NULL, on_request,
        self, MHD_OPTION_LISTEN_SOCKET, listener, MHD_OPTION_CONNECTION_LIMIT,
        (unsigned)MAX_CONNECTIONS, MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)IDLE_SECONDS,
        MHD_OPTION_NOTIFY_COMPLETED, on_done, NULL, MHD_OPTION_END);
    if (self->daemon)
        return self;
    failure_set(why, STATUS_FAILED, "cannot start the web server");
    free(self);
    return NULL;
}

void http_stop(http_server *self) {
    MHD_stop_daemon(self->daemon);
    free(self);
}
