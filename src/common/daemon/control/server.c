#include "daemon/control/server.h"

#include "base/memory.h"
#include "daemon/control/control.h"
#include "daemon/control/network_status.h"

struct control_desk {
    uv_loop_t *loop;
    net *links; // NULL once it is destroyed
    rehearsal stage;
    size_t busy;
};

typedef struct {
    uv_work_t work;
    control_desk *desk;
    rehearsal stage;
    char *client;
    uint8_t *request, *reply;
    size_t size, reply_size;
} errand;

control_desk *control_desk_create(uv_loop_t *loop, const launch *plan, net *links) {
    control_desk *self = NEW(control_desk);
    *self = (control_desk){.loop = loop,
                           .links = links,
                           .stage = {.history = plan->history,
                                     .settings = plan->settings,
                                     .events = timed_events_digest(plan->history)}};
    return self;
}

void control_desk_destroy(control_desk *self) {
    if (self && self->busy)
        self->links = NULL;
    else
        free(self);
}

static void run_errand(uv_work_t *work) {
    errand *own = work->data;
    own->reply = control_rehearse(&own->stage, own->request, own->size, &own->reply_size);
}

static void end_errand(uv_work_t *work, int status) {
    errand *own = work->data;
    control_desk *desk = own->desk;
    if (desk->links && status == 0)
        net_send(desk->links, own->client, own->reply, own->reply_size);
    if (--desk->busy == 0 && !desk->links)
        free(desk);
    free(own->client);
    free(own->request);
    free(own->reply);
    free(own);
}

static uint64_t present_frame(const member *node) {
    uint64_t frame;
    failure ignored;
    return member_change_frame(node, &frame, &ignored)
               ? frame
               : present_frame_of(node->history, node->floor);
}

void control_desk_receive(control_desk *self, member *node, const char *client,
                          const uint8_t *request, size_t size) {
    if (!control_is_slow(request, size)) {
        size_t reply_size;
        uint8_t *reply = control_answer(node, request, size, &reply_size);
        net_send(self->links, client, reply, reply_size);
        free(reply);
        return;
    }
    errand *own = NEW(errand);
    *own = (errand){.work.data = own,
                    .desk = self,
                    .stage = self->stage,
                    .client = string_copy(client),
                    .request = memory_copy(request, size),
                    .size = size};
    own->stage.frame = present_frame(node);
    self->busy++;
    uv_queue_work(self->loop, &own->work, run_errand, end_errand);
}
