#include "daemon/peer_links.h"

#include "base/clock.h"
#include "base/memory.h"
#include "base/timer_heap.h"
#include "daemon/control/server.h"
#include "daemon/greeting.h"
#include "daemon/precise_timer.h"
#include "net/net.h"
#include "network/scheme.h"

#include <string.h>

// Room for a greeting, a topology file or a summary, and for the fields around a frame's samples.
enum { TEXT_MESSAGE_BYTES = 1 << 20, ENVELOPE_BYTES = 4096, SPARE_QUEUE_BYTES = 4 << 20 };

typedef struct {
    char text[NAME_SIZE];
} peer_name;

typedef struct {
    peer_name peer;
    uint8_t *bytes;
    size_t size;
} held_message;

struct peer_links {
    const daemon_options *plan;
    node_session *node;
    net *links;
    greeting *hello;
    control_server *server;
    address_book *addresses; // NULL without a file of them
    size_t known_changes;
    peer_name *dialled;
    size_t dialled_count;
    timer_heap held;
    precise_timer *release;
};

static net_limits limits_of(const node_session *node) {
    size_t frame_bytes = node->directory.message_bytes + ENVELOPE_BYTES;
    const topology *network = timeline_at(node->history, node->floor);

    size_t messages = (size_t)(node->directory.window + 8) * network->access->messages_per_frame;
    net_limits limits = {frame_bytes > TEXT_MESSAGE_BYTES ? frame_bytes : TEXT_MESSAGE_BYTES,
                         messages * frame_bytes + SPARE_QUEUE_BYTES,
                         (int64_t)(network->traffic.timeout_ms * 1e6)};
    topology_release(network);
    return limits;
}

static bool is_among(const char *name, const peer_name *names, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (strcmp(names[i].text, name) == 0)
            return true;
    return false;
}

// A peer that is away may come back elsewhere, so the file of addresses is then read again.
static bool dial(peer_links *self, const directory_node *peer) {
    bool dialled = is_among(peer->name, self->dialled, self->dialled_count);
    if (dialled && self->addresses && node_session_find_peer(self->node, peer->name))
        return true;
    endpoint address;
    bool known =
        daemon_options_address(self->plan, self->addresses, peer->name, &peer->address, &address);
    if (known)
        net_dial(self->links, peer->name, &address);
    if (self->addresses && (dialled || !known))
        address_book_refresh(self->addresses);
    return known || dialled;
}

void peer_links_follow_directory(peer_links *self) {
    const node_directory *all = &self->node->directory;
    peer_name *wanted = NEW_ARRAY(peer_name, all->node_count);
    size_t count = 0;
    for (size_t i = 0; i < all->node_count; i++) {
        const directory_node *peer = &all->nodes[i];
        if (node_directory_dials(all, self->node->name, i, self->node->floor) && dial(self, peer))
            memcpy(wanted[count++].text, peer->name, NAME_SIZE);
    }
    for (size_t i = 0; i < self->dialled_count; i++)
        if (!is_among(self->dialled[i].text, wanted, count))
            net_forget(self->links, self->dialled[i].text);
    free(self->dialled);
    self->dialled = wanted;
    self->dialled_count = count;
    net_limits limits = limits_of(self->node);
    net_set_limits(self->links, &limits);
}

static void follow_changes(peer_links *self) {
    size_t count = timeline_change_count(self->node->history);
    if (count == self->known_changes)
        return;
    self->known_changes = count;
    greeting_follow_changes(self->hello);
    peer_links_follow_directory(self);
}

static bool is_control(const char *peer) {
    return strncmp(peer, CONTROL_NAME, strlen(CONTROL_NAME)) == 0;
}

static uint8_t *make_greeting(void *context, size_t *size) {
    return greeting_pack(((peer_links *)context)->hello, size);
}

static bool check_greeting(void *context, const char *peer, const uint8_t *bytes, size_t size,
                           failure *why) {
    const peer_links *self = context;
    // A relay that joins knows neither itself nor its fellows before it has heard the changes.
    bool newcomer = !node_directory_find(&self->node->directory, self->node->name);
    return greeting_accepts(self->hello, bytes, size, why) &&
           (newcomer || node_directory_find(&self->node->directory, peer) ||
            fail_run(why, "the topology has no node '%s'", peer));
}

static void on_up(void *context, const char *peer) {
    if (!is_control(peer))
        node_session_peer_up(((peer_links *)context)->node, peer);
}

static void on_down(void *context, const char *peer) {
    node_session_peer_down(((peer_links *)context)->node, peer);
}

static void on_message(void *context, const char *peer, const uint8_t *bytes, size_t size) {
    peer_links *self = context;
    if (is_control(peer))
        control_server_receive(self->server, self->node, peer, bytes, size);
    else if (!node_session_receive(self->node, peer, bytes, size))
        net_drop(self->links, peer, "it sent a message that cannot be read");
    follow_changes(self);
}

static void held_destroy(void *item) {
    free(((held_message *)item)->bytes);
    free(item);
}

static void send_held(peer_links *self, int64_t now) {
    while (timer_heap_next_time(&self->held) <= now) {
        held_message *due = timer_heap_take(&self->held);
        net_send(self->links, due->peer.text, due->bytes, due->size);
        held_destroy(due);
    }
    precise_timer_fire_by(self->release, timer_heap_next_time(&self->held));
}

static void on_release(void *context) {
    send_held(context, clock_now_ns());
}

void peer_links_send(peer_links *self, const outgoing *message) {
    if (message->expendable &&
        net_queued_bytes(self->links, message->peer) > SPARE_QUEUE_BYTES / 4) {
        free(message->bytes);
        return;
    }
    int64_t now = clock_now_ns();
    if (message->at_ns <= now && timer_heap_next_time(&self->held) > now) {
        net_send(self->links, message->peer, message->bytes, message->size);
        free(message->bytes);
        return;
    }
    held_message *held = NEW(held_message);
    *held = (held_message){.bytes = message->bytes, .size = message->size};
    snprintf(held->peer.text, NAME_SIZE, "%s", message->peer);
    timer_heap_add(&self->held, message->at_ns > now ? message->at_ns : now, held);
    send_held(self, now);
}

bool peer_links_clock_offset(const peer_links *self, const char *peer, int64_t *offset_ns,
                             int64_t *uncertainty_ns) {
    return net_clock_offset(self->links, peer, offset_ns, uncertainty_ns);
}

peer_links *peer_links_create(uv_loop_t *loop, const daemon_options *plan, failure *why) {
    peer_links *self = NEW(peer_links);
    *self = (peer_links){.plan = plan, .hello = greeting_create(plan->history)};
    self->addresses = plan->address_file ? address_book_open(loop, plan->address_file) : NULL;
    net_handlers handlers = {self, make_greeting, check_greeting, on_up, on_down, on_message};
    net_limits limits = {TEXT_MESSAGE_BYTES, SPARE_QUEUE_BYTES, 0};
    if ((self->release = precise_timer_create(loop, on_release, self, why)) &&
        (self->links = net_create(loop, plan->keys, plan->name, &handlers, &limits, why)) &&
        net_listen(self->links, &plan->listen, why)) {
        self->server = control_server_create(loop, plan, self->links);
        return self;
    }
    peer_links_destroy(self);
    return NULL;
}

void peer_links_serve(peer_links *self, node_session *node) {
    self->node = node;
    peer_links_follow_directory(self);
}

void peer_links_destroy(peer_links *self) {
    if (!self)
        return;
    control_server_destroy(self->server);
    if (self->links)
        net_destroy(self->links);
    precise_timer_destroy(self->release);
    timer_heap_clear(&self->held, held_destroy);
    address_book_close(self->addresses);
    greeting_destroy(self->hello);
    free(self->dialled);
    free(self);
}
