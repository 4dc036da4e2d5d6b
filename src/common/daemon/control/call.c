#include "daemon/control/call.h"

#include "base/memory.h"

static json_t *read_reply(const uint8_t *bytes, size_t size, failure *why) {
    Control__Reply *reply = control__reply__unpack(NULL, size, bytes);
    json_t *answer = reply && !reply->status ? json_loads(reply->json, 0, NULL) : NULL;
    if (reply && reply->status)
        failure_set(why, reply->status == STATUS_BAD_INPUT ? STATUS_BAD_INPUT : STATUS_FAILED, "%s",
                    reply->error);
    else if (!answer)
        failure_set(why, STATUS_FAILED, "the daemon's answer cannot be read");
    if (reply)
        control__reply__free_unpacked(reply, NULL);
    return answer;
}

json_t *control_call(net_client *daemon, const control_request *asked, int timeout_ms,
                     failure *why) {
    Control__Request request = CONTROL__REQUEST__INIT;
    request.kind = asked->kind;
    request.text = asked->text ? (char *)asked->text : request.text;
    request.origin = asked->origin ? (char *)asked->origin : request.origin;
    request.exact = asked->exact;
    size_t size = control__request__get_packed_size(&request), reply_size;
    uint8_t *packed = NEW_ARRAY(uint8_t, size + 1);
    control__request__pack(&request, packed);
    uint8_t *reply = net_client_call(daemon, packed, size, &reply_size, timeout_ms, why);
    json_t *answer = reply ? read_reply(reply, reply_size, why) : NULL;
    free(packed);
    free(reply);
    return answer;
}
