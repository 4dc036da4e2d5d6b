// Peers that hold good keys but are broken. The input's first byte picks a network, and the rest is
// a script of letters, each followed by the bytes of its choices:
//
//   t  tamper with the next message     f  forge a message      c  connect or disconnect
//   l  lose the next message            r  send raw bytes       x  make a live change
//   d  deliver the next message twice   q  ask for the status   s  stop a node
//   a  make any control request
//
// A byte from 128 on also stands for a letter, so that random bytes make a busy script. Any other
// lets a few events pass. The run may fail, but no node may crash, leak or hang.
#include "base/memory.h"
#include "control.pb-c.h"
#include "daemon/control/control.h"
#include "fuzz/fuzz.h"
#include "fuzz/wire_network.h"
#include "fuzz/wire_script.h"
#include "support/testing.h"

enum { LONGEST_SCRIPT = 600, MOST_EVENTS_A_STEP = 8, EVENTS_TO_FINISH = 300 };

static void let_pass(wire_network *network, unsigned count) {
    for (wire_event *event; count-- && (event = network_take(network));) {
        network_handle(event);
        network_release_event(event);
    }
}

static void interfere(wire_network *network, wire_script *script, unsigned letter) {
    for (unsigned waited = 0, done = false; !done && waited < MOST_EVENTS_A_STEP; waited++) {
        wire_event *event = network_take(network);
        if (!event)
            return;
        done = event->message != NULL;
        if (done && letter == 't')
            script_tamper(script, event->message);
        if (done && letter == 'd')
            network_handle(event);
        if (!done || letter != 'l')
            network_handle(event);
        network_release_event(event);
    }
}

static wire_station *choose_station(wire_network *network, wire_script *script) {
    return &network->stations[script_choose(script, network->station_count)];
}

static void forge(wire_station *from, wire_station *to, wire_script *script) {
    wire_event event = {.to = to, .from = from, .message = script_forge(script, to->role->run)};
    network_handle(&event);
    wire__envelope__free_unpacked(event.message, NULL);
}

// A change of the fuzzer's own making could name any file; the topology target covers their text.
static void send_raw(wire_station *from, wire_station *to, wire_script *script) {
    size_t size = script_choose(script, 256), left = script->end - script->next;
    size = size < left ? size : left;
    Wire__Envelope *message = wire__envelope__unpack(NULL, size, script->next);
    if (!message || message->body_case != WIRE__ENVELOPE__BODY_CHANGE)
        node_session_receive(to->role, from->role->name, script->next, size);
    wire__envelope__free_unpacked(message, NULL);
    script->next += size;
}

static void between_two(wire_network *network, wire_script *script, unsigned letter) {
    wire_station *from = choose_station(network, script), *to = choose_station(network, script);
    if (letter == 'f')
        forge(from, to, script);
    else if (letter == 'r')
        send_raw(from, to, script);
    else
        network_connect(from, to, !node_session_find_peer(from->role, to->role->name));
}

static void request(node_session *node, unsigned kind, const char *text) {
    if (node->finished)
        return;
    Control__Request asked = CONTROL__REQUEST__INIT;
    asked.kind = kind;
    asked.text = (char *)text;
    asked.origin = "wire.yaml";
    size_t size = control__request__get_packed_size(&asked);
    uint8_t *packed = NEW_ARRAY(uint8_t, size);
    control__request__pack(&asked, packed);
    uint8_t *answer = control_answer(node, NULL, packed, size, &size);
    Control__Reply *reply = control__reply__unpack(NULL, size, answer);
    assert_non_null(reply);
    assert_true(reply->status ? reply->error[0] : reply->json[0]);
    control__reply__free_unpacked(reply, NULL);
    free(answer);
    free(packed);
}

static void ask_status(node_session *node) {
    request(node, CONTROL__REQUEST__KIND__STATUS, "");
    request(node, CONTROL__REQUEST__KIND__SAMPLES, "");
}

// Any kind of request, known or not, with a whole topology for its text.
static void request_anything(wire_network *network, wire_script *script) {
    node_session *node = choose_station(network, script)->role;
    unsigned kind = script_choose(script, control__request__kind__descriptor.n_values + 1);
    request(node, kind, network_topologies[script_choose(script, NETWORK_KINDS)]);
}

static void perform(wire_network *network, wire_script *script) {
    static const char busy[] = "ttttttffffldcxqra";
    unsigned byte = script_choose(script, 256);
    unsigned letter = byte < 128 ? byte : (unsigned char)busy[byte % (sizeof busy - 1)];
    if (letter == 't' || letter == 'l' || letter == 'd')
        interfere(network, script, letter);
    else if (letter == 'f' || letter == 'r' || letter == 'c')
        between_two(network, script, letter);
    else if (letter == 'x')
        request(network->stations->role, CONTROL__REQUEST__KIND__CHANGE, script_change(script));
    else if (letter == 'a')
        request_anything(network, script);
    else if (letter == 'q')
        ask_status(choose_station(network, script)->role);
    else if (letter == 's')
        node_session_stop(choose_station(network, script)->role);
    else
        let_pass(network, 1 + letter % MOST_EVENTS_A_STEP);
}

// An input counts as accepted when its run ends with some frame delivered.
static bool run(const uint8_t *bytes, size_t size) {
    wire_script script = {bytes, bytes + (size < LONGEST_SCRIPT ? size : LONGEST_SCRIPT)};
    wire_network *network = network_create(script_choose(&script, NETWORK_KINDS));
    while (script.next < script.end && !network_is_spent(network))
        perform(network, &script);
    let_pass(network, EVENTS_TO_FINISH);
    json_t *frames = json_object_get(results_summary(network->kept), "frames");
    bool delivered = json_integer_value(json_object_get(frames, "delivered")) > 0;
    network_destroy(network);
    return delivered;
}

const fuzz_target fuzz_wire = {"wire", run, "tests/fuzz/seeds/*.wire"};
