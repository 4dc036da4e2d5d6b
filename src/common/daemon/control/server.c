#include "daemon/control/server.h"

#include "base/memory.h"
#include "daemon/control/control.h"
#include "daemon/control/network_status.h"

struct control_server {
    uv_loop_t *loop;
    net *links; // NULL once it is destroyed
    change_dry_run stage;
    size_t busy;
};

typedef struct {
    uv_work_t work;
    control_server *server;
    change_dry_run stage;
    char *client;
    uint8_t *request, *reply;
    size_t size, reply_size;
} errand;

control_server *control_server_create(uv_loop_t *loop, const daemon_options *plan, net *links) {
    control_server *self = NEW(control_server);
    *self = (control_server){.loop = loop,
                             .links = links,
                             .stage = {.history = plan->history,
                                       .settings = plan->settings,
                                       .events = timed_events_digest(plan->history)}};
    return self;
}

void control_server_destroy(control_server *self) {
    if (self && self->busy)
        self->links = NULL;
    else
        free(self);
}

static void run_errand(uv_work_t *work) {
    errand *own = work->data;
    own->reply = control_dry_run(&own->stage, own->request, own->size, &own->reply_size);
}

static void end_errand(uv_work_t *work, int status) {
    errand *own = work->data;
    control_server *server = own->server;
    if (server->links && status == 0)
        net_send(server->links, own->client, own->reply, own->reply_size);
    if (--server->busy == 0 && !server->links)
        free(server);
    free(own->client);
    free(own->request);
    free(own->reply);
    free(own);
}

static uint64_t present_frame(const node_session *node) {
    uint64_t frame;
    failure ignored;
    return node_session_change_frame(node, &frame, &ignored)
               ? frame
               : network_status_frame(node->history, node->floor);
}

void control_server_receive(control_server *self, node_session *node, const char *client,
                            const uint8_t *request, size_t size) {
    if (!control_is_slow(request, size)) {
        size_t reply_size;
        uint8_t *reply = control_answer(node, self->links, request, size, &reply_size);
        net_send(self->links, client, reply, reply_size);
        free(reply);
        return;
    }
    errand *own = NEW(errand);
    *own = (errand){.work.data = own,
                    .server = self,
                    .stage = self->stage,
                    .client = string_copy(client),
                    .request = memory_copy(request, size),
                    .size = size};
    own->stage.frame = present_frame(node);
    self->busy++;
    uv_queue_work(self->loop, &own->work, run_errand, end_errand);
}
