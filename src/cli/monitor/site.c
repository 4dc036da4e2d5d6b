#include "cli/monitor/site.h"

#include "base/embedded.h"
#include "base/json.h"
#include "base/memory.h"
#include "base/text.h"
#include "cli/live/edit.h"
#include "cli/monitor/download.h"
#include "cli/monitor/metrics.h"
#include "network/scheme.h"

#include <microhttpd.h>
#include <string.h>

enum { SAMPLES_TIMEOUT_MS = 1000 };

// Takes `value` over.
static http_reply reply_json(unsigned status, json_t *value) {
    char *text = json_dumps(value, JSON_COMPACT | JSON_REAL_PRECISION(15));
    http_reply reply = {status, "application/json", .body = string_format("%s\n", text)};
    free(text);
    json_decref(value);
    return reply;
}

static http_reply refuse(unsigned status, const char *reason) {
    return reply_json(status, json_pack("{so}", "error", json_text(reason)));
}

static http_reply reply_or_refuse(json_t *answer, const failure *why) {
    if (answer)
        return reply_json(MHD_HTTP_OK, answer);
    return refuse(why->status == STATUS_BAD_INPUT ? MHD_HTTP_BAD_REQUEST
                                                  : MHD_HTTP_SERVICE_UNAVAILABLE,
                  why->message);
}

static http_reply get_health(site *self, const http_request *request) {
    (void)self, (void)request;
    return reply_json(MHD_HTTP_OK, json_object());
}

static http_reply get_status(site *self, const http_request *request) {
    (void)request;
    failure why;
    return reply_or_refuse(status_poller_status(self->known, &why), &why);
}

// While the recorder answers, a summary in the folder is not of the present run.
static bool is_over(site *self, failure *why) {
    json_t *status = status_poller_status(self->known, why);
    bool answers = status != NULL;
    json_decref(status);
    return !answers || fail_run(why, "the run has not finished");
}

static http_reply get_result(site *self, const http_request *request) {
    (void)request;
    failure why;
    json_t *status = is_over(self, &why) ? finished_run_status(self->finished, &why) : NULL;
    return status ? reply_json(MHD_HTTP_OK, status) : refuse(MHD_HTTP_NOT_FOUND, why.message);
}

static http_reply get_report(site *self, const http_request *request) {
    (void)request;
    failure why;
    char *page = is_over(self, &why) ? finished_run_report(self->finished, &why) : NULL;
    if (!page)
        return refuse(MHD_HTTP_NOT_FOUND, why.message);
    // The report has its styles inside it, and no scripts.
    return (http_reply){
        MHD_HTTP_OK, "text/html; charset=utf-8", page, "Content-Security-Policy",
        .header_value = "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'"};
}

static http_reply get_download(site *self, const http_request *request) {
    (void)request;
    failure why, ignored;
    json_t *result = is_over(self, &why) ? finished_run_status(self->finished, &ignored) : NULL;
    pthread_mutex_lock(&self->downloads.lock);
    tar_stream *files = result ? download_of_finished_run(self->results, &why)
                               : download_of_live_run(self->downloads.testbed, self->results, &why);
    pthread_mutex_unlock(&self->downloads.lock);
    json_decref(result);
    if (!files)
        return refuse(MHD_HTTP_SERVICE_UNAVAILABLE, why.message);
    return (http_reply){
        .status = MHD_HTTP_OK,
        .type = "application/x-tar",
        .header = "Content-Disposition",
        .header_value = "attachment; filename=" DOWNLOAD_NAME ".tar",
        .stream = {files, tar_stream_size(files), tar_stream_read, tar_stream_destroy}};
}

static http_reply get_setup(site *self, const http_request *request) {
    static const char *const links[] = {
        [ANY_LINKS] = "any", [DIGITAL_ONLY] = "digital", [RADIO_ONLY] = "radio"};
    static const char *const evidence[] = {[GIVES_BINS] = "bins",
                                           [GIVES_MESSAGE] = "message",
                                           [GIVES_RUNGS] = "rungs",
                                           [GIVES_SAMPLES] = "samples"};
    (void)request;
    json_t *schemes = json_array();
    for (const relay_scheme *const *scheme = relay_schemes + 1; *scheme; scheme++)
        json_array_append_new(schemes, json_pack("{ss ss ss sb}", "name", (*scheme)->name, "links",
                                                 links[(*scheme)->links], "gives",
                                                 evidence[(*scheme)->gives], "decodes",
                                                 !(*scheme)->pass_on));
    return reply_json(MHD_HTTP_OK,
                      json_pack("{si sb sb so}", "version", 1, "starts_relays", self->starts_relays,
                                "has_results", self->results != NULL, "schemes", schemes));
}

static http_reply get_history(site *self, const http_request *request) {
    const char *typed = http_parameter(request, "after");
    double after_ms = 0;
    if (typed && !text_number(typed, NULL, &after_ms))
        return refuse(MHD_HTTP_BAD_REQUEST, "'after' must be a Unix time in milliseconds");
    return reply_json(MHD_HTTP_OK, status_poller_history(self->known, after_ms));
}

static http_reply get_metrics(site *self, const http_request *request) {
    (void)request;
    failure ignored;
    json_t *status = status_poller_status(self->known, &ignored);
    char *text = metrics_format(status);
    json_decref(status);
    return (http_reply){MHD_HTTP_OK, "text/plain; version=0.0.4; charset=utf-8", .body = text};
}

static http_reply get_samples(site *self, const http_request *request) {
    const char *node = http_parameter(request, "node");
    if (!node)
        return refuse(MHD_HTTP_BAD_REQUEST, "name the receiver, as in /api/samples?node=dst");
    failure why;
    json_t *status = status_poller_status(self->known, &why);
    pthread_mutex_lock(&self->samples.lock);
    remote_follow(self->samples.testbed, status);
    json_t *answer = remote_call(self->samples.testbed, node,
                                 &(control_request){.kind = CONTROL__REQUEST__KIND__SAMPLES},
                                 SAMPLES_TIMEOUT_MS, &why);
    pthread_mutex_unlock(&self->samples.lock);
    json_decref(status);
    return reply_or_refuse(answer, &why);
}

static http_reply post_reset(site *self, const http_request *request) {
    (void)request;
    failure why;
    pthread_mutex_lock(&self->changes.lock);
    json_t *windows = remote_call(self->changes.testbed, remote_recorder(self->changes.testbed),
                                  &(control_request){.kind = CONTROL__REQUEST__KIND__RESET},
                                  REMOTE_TIMEOUT_MS, &why);
    pthread_mutex_unlock(&self->changes.lock);
    json_t *answer = windows ? json_pack("{si}", "version", 1) : NULL;
    json_decref(windows);
    return reply_or_refuse(answer, &why);
}

static http_reply post_change(site *self, const http_request *request) {
    if (!request->body)
        return refuse(MHD_HTTP_BAD_REQUEST, "the change must be text of at most 64 KiB");
    failure why;
    char *text = text_decode("the change", request->body, strlen(request->body), &why);
    document *change = text ? edit_parse(text, &why) : NULL;
    pthread_mutex_lock(&self->changes.lock);
    json_t *outcome = change ? edit_make(self->changes.testbed, change, false, &why) : NULL;
    pthread_mutex_unlock(&self->changes.lock);
    document_destroy(change);
    free(text);
    return reply_or_refuse(outcome, &why);
}

static http_reply get_file(site *self, const http_request *request) {
    static const char *const types[][2] = {{".html", "text/html; charset=utf-8"},
                                           {".js", "text/javascript; charset=utf-8"},
                                           {".css", "text/css; charset=utf-8"},
                                           {".svg", "image/svg+xml"}};
    (void)self;
    const char *name = request->path + (*request->path == '/');
    const embedded_file *file = embedded_web;
    while (file->name && strcmp(file->name, *name ? name : "monitor.html") != 0)
        file++;
    const char *ending = file->name ? strrchr(file->name, '.') : NULL;
    for (size_t i = 0; ending && i < COUNT_OF(types); i++)
        if (strcmp(ending, types[i][0]) == 0)
            return (http_reply){MHD_HTTP_OK, types[i][1], .body = string_copy(file->contents)};
    return refuse(MHD_HTTP_NOT_FOUND, "there is no such page");
}

static const struct route {
    const char *path, *method;
    http_reply (*answer)(site *self, const http_request *request);
} routes[] = {
    {"/api/status", "GET", get_status},     {"/api/result", "GET", get_result},
    {"/report", "GET", get_report},         {"/api/history", "GET", get_history},
    {"/api/samples", "GET", get_samples},   {"/api/change", "POST", post_change},
    {"/api/reset", "POST", post_reset},     {"/api/setup", "GET", get_setup},
    {"/api/download", "GET", get_download}, {"/metrics", "GET", get_metrics},
    {"/healthz", "GET", get_health},        {NULL, "GET", get_file},
};

// Every POST alters the testbed.
static http_reply answer_post(site *self, const struct route *route, const http_request *request) {
    if (!access_rules_trusts_origin(request))
        return refuse(MHD_HTTP_FORBIDDEN, "changes are not taken from other sites' pages");
    if (!access_rules_has_token(&self->gate, request)) {
        http_reply reply = refuse(MHD_HTTP_UNAUTHORIZED,
                                  "changes need the token, which 'bilayer ctl token' prints");
        reply.header = "WWW-Authenticate";
        reply.header_value = "Bearer";
        return reply;
    }
    http_reply reply = route->answer(self, request);
    if (reply.status == MHD_HTTP_OK)
        status_poller_hurry(self->known);
    return reply;
}

http_reply site_answer(void *self, const http_request *request) {
    if (!access_rules_knows_host(&((site *)self)->gate, request))
        return refuse(MHD_HTTP_FORBIDDEN,
                      "the monitor is not known by this name; start it with --allow-host NAME");
    const struct route *route = routes;
    while (route->path && strcmp(route->path, request->path) != 0)
        route++;
    if (strcmp(strcmp(request->method, "HEAD") ? request->method : "GET", route->method) == 0)
        return strcmp(route->method, "POST") == 0 ? answer_post(self, route, request)
                                                  : route->answer(self, request);
    http_reply reply = refuse(MHD_HTTP_METHOD_NOT_ALLOWED, "this path takes another method");
    reply.header = "Allow";
    reply.header_value = route->method;
    return reply;
}
