#include "daemon/control/control.h"

#include "base/json.h"
#include "base/memory.h"
#include "control.pb-c.h"
#include "daemon/control/run_facts.h"

static json_t *make_change(node_session *node, const char *change, failure *why) {
    uint64_t frame;
    if (!node_session_change(node, change, &frame, why))
        return NULL;
    return json_pack("{so so}", "frame", json_count(frame), "change", json_text(change));
}

static json_t *ask_role(node_session *node, json_t *(*answer)(void *role), const char *lack,
                        failure *why) {
    json_t *given = answer ? answer(node->role) : NULL;
    if (!given)
        failure_set(why, STATUS_BAD_INPUT, "%s %s", node->name, lack);
    return given;
}

static void add_refusal(void *list, const char *peer, const char *reason) {
    json_array_append_new(
        list, json_pack("{so so}", "peer", json_text(peer), "reason", json_text(reason)));
}

static json_t *describe_health(const net *links) {
    json_t *refusals = json_array();
    size_t connected = links ? net_list_refusals(links, add_refusal, refusals) : 0;
    return json_pack("{so so}", "connected", json_count(connected), "refusals", refusals);
}

// Every node connects to the recorder, so its refusals name all that do not fit the run.
static json_t *describe_status(node_session *node, const net *links, failure *why) {
    json_t *status = ask_role(node, node->logic->status, "does not keep the results", why);
    json_t *health = describe_health(links);
    if (status)
        json_object_set(status, "refusals", json_object_get(health, "refusals"));
    json_decref(health);
    return status;
}

static json_t *describe_windows(node_session *node, bool reset, failure *why) {
    json_t *windows = node->logic->windows ? node->logic->windows(node->role, reset) : NULL;
    if (!windows)
        failure_set(why, STATUS_BAD_INPUT, "%s does not keep the results", node->name);
    return windows;
}

static json_t *fulfil(node_session *node, const net *links, const Control__Request *request,
                      failure *why) {
    switch (request ? (int)request->kind : -1) {
    case CONTROL__REQUEST__KIND__STATUS:
        return describe_status(node, links, why);
    case CONTROL__REQUEST__KIND__WINDOWS:
        return describe_windows(node, false, why);
    case CONTROL__REQUEST__KIND__RESET:
        return describe_windows(node, true, why);
    case CONTROL__REQUEST__KIND__HEALTH:
        return describe_health(links);
    case CONTROL__REQUEST__KIND__SAMPLES:
        return ask_role(node, node->logic->samples, "receives no samples", why);
    case CONTROL__REQUEST__KIND__CHANGE:
        return make_change(node, request->text, why);
    default:
        failure_set(why, STATUS_BAD_INPUT, "%s does not know this request", node->name);
        return NULL;
    }
}

// Releases the request and the answer.
static uint8_t *pack_reply(Control__Request *asked, json_t *answer, failure *why, size_t *size) {
    char *text = answer ? json_dumps(answer, JSON_COMPACT) : NULL;
    Control__Reply reply = CONTROL__REPLY__INIT;
    if (text) {
        reply.json = text;
    } else {
        reply.status = why->status ? why->status : STATUS_FAILED;
        reply.error = why->message;
    }
    *size = control__reply__get_packed_size(&reply);
    uint8_t *bytes = NEW_ARRAY(uint8_t, *size);
    control__reply__pack(&reply, bytes);
    free(text);
    json_decref(answer);
    if (asked)
        control__request__free_unpacked(asked, NULL);
    return bytes;
}

uint8_t *control_answer(node_session *node, const net *links, const uint8_t *request, size_t size,
                        size_t *reply_size) {
    Control__Request *asked = control__request__unpack(NULL, size, request);
    failure why = {0};
    return pack_reply(asked, fulfil(node, links, asked, &why), &why, reply_size);
}

bool control_is_slow(const uint8_t *request, size_t size) {
    Control__Request *asked = control__request__unpack(NULL, size, request);
    if (!asked)
        return false;
    bool slow = asked->kind == CONTROL__REQUEST__KIND__COMPARE ||
                asked->kind == CONTROL__REQUEST__KIND__PREPARE ||
                asked->kind == CONTROL__REQUEST__KIND__THEORY ||
                asked->kind == CONTROL__REQUEST__KIND__TOPOLOGY;
    control__request__free_unpacked(asked, NULL);
    return slow;
}

uint8_t *control_dry_run(const change_dry_run *stage, const uint8_t *request, size_t size,
                         size_t *reply_size) {
    Control__Request *asked = control__request__unpack(NULL, size, request);
    failure why = {0};
    json_t *answer = NULL;
    if (asked && asked->kind == CONTROL__REQUEST__KIND__COMPARE)
        answer = dry_run_file(stage, asked->origin, asked->text, asked->exact, &why);
    else if (asked && asked->kind == CONTROL__REQUEST__KIND__THEORY)
        answer = run_facts_theory(stage->history, stage->frame);
    else if (asked && asked->kind == CONTROL__REQUEST__KIND__TOPOLOGY)
        answer = run_facts_topology(stage->history, &why);
    else if (asked)
        answer = dry_run_change(stage, asked->text, &why);
    return pack_reply(asked, answer, &why, reply_size);
}
