// It walks the messages' descriptors, so a new field or message is covered without a change here.
#include "fuzz/wire_script.h"

#include "base/memory.h"
#include "base/numeric/random.h"

#include <math.h>
#include <string.h>

#define CHOOSE_FROM(script, array) (array)[script_choose(script, COUNT_OF(array))]

unsigned script_choose(wire_script *script, unsigned limit) {
    return script->next < script->end ? *script->next++ % limit : 0;
}

const char *script_change(wire_script *script) {
    static const char *const changes[] = {
        "{set: {nodes.src.to.dst.snr_db: -5}}",
        "{set: {nodes.r1.down: true}}",
        "{unset: [nodes.r1]}",
        "{unset: [nodes.r2]}",
        "{unset: [nodes.dst]}",
        ("{set: {nodes.src.to.r3.snr_db: 9, nodes.r3: {role: relay, helps: src}, "
         "nodes.r3.to.dst.digital: true}}"),
        "{set: {nodes.src.to.dst: {digital: true}}}",
        "{set: {nodes.r1.on_demand: true}}",
        "{set: {nodes.r1.layers: [E]}}",
        "{set: {nodes.r1.forward: upper-bits}}",
        "{set: {nodes.r1: {role: dest}}}",
        "{set: {codes.main.length: 600}}",
        "{set: {traffic.frames: 2}}",
        "{set: {traffic.window: 1}}",
        "{set: {traffic.frames_per_second: 100}}",
        "{set: {decoder.algorithm: min-sum}}",
        "{set: {nodes: 1}}",
        "{set: [",
    };
    return CHOOSE_FROM(script, changes);
}

static const char *choose_word(wire_script *script) {
    static const char *const words[] = {
        "",          "src",      "r1",           "r2",
        "dst",       "stranger", "relay_failed", "dest_failed",
        "link_loss", "timeout",  "\xff\n\"%s,",  "a-name-that-is-longer-than-any-node-may-have"};
    return CHOOSE_FROM(script, words);
}

// Half of them are small, as frames, kinds and bins are.
static uint64_t choose_number(wire_script *script) {
    static const uint64_t extremes[] = {100,        4096,          1000000,    INT32_MAX,
                                        UINT32_MAX, INT64_MAX / 2, INT64_MAX,  1ULL << 63,
                                        -4096ULL,   -2ULL,         UINT64_MAX, 1ULL << 40};
    unsigned choice = script_choose(script, 2 * COUNT_OF(extremes));
    return choice % 2 ? extremes[choice / 2] : choice / 2;
}

static double choose_real(wire_script *script) {
    static const double values[] = {0, 0.5, 1, 6, -1, 1e308, -1e308, INFINITY, -INFINITY, NAN};
    return CHOOSE_FROM(script, values);
}

static void change_bytes(wire_script *script, ProtobufCBinaryData *bytes) {
    const size_t sizes[] = {bytes->len, 0, 1, bytes->len / 2, bytes->len + 1, bytes->len + 2, 1000};
    bytes->len = CHOOSE_FROM(script, sizes);
    bytes->data = memory_resize(bytes->data, bytes->len, 1);
    random_fill(script_choose(script, 256), bytes->data, bytes->len);
}

static void change_field(wire_script *script, ProtobufCMessage *message, unsigned index);

static ProtobufCMessage *forge_part(wire_script *script, const ProtobufCMessageDescriptor *kind) {
    ProtobufCMessage *part = protobuf_c_message_unpack(kind, NULL, 0, (const uint8_t *)"");
    for (unsigned index = 0; index < kind->n_fields; index++)
        change_field(script, part, index);
    return part;
}

static void change_text(wire_script *script, const ProtobufCFieldDescriptor *field, char **text) {
    if (*text != field->default_value)
        free(*text);
    *text =
        string_copy(strcmp(field->name, "text") == 0 ? script_change(script) : choose_word(script));
}

// `value` is the field itself, or a new and zeroed element of it.
static void change_value(wire_script *script, const ProtobufCFieldDescriptor *field, void *value) {
    switch (field->type) {
    case PROTOBUF_C_TYPE_MESSAGE:
        protobuf_c_message_free_unpacked(*(ProtobufCMessage **)value, NULL);
        *(ProtobufCMessage **)value = forge_part(script, field->descriptor);
        break;
    case PROTOBUF_C_TYPE_STRING:
        change_text(script, field, value);
        break;
    case PROTOBUF_C_TYPE_BYTES:
        change_bytes(script, value);
        break;
    case PROTOBUF_C_TYPE_DOUBLE:
        *(double *)value = choose_real(script);
        break;
    case PROTOBUF_C_TYPE_BOOL:
        *(protobuf_c_boolean *)value = (protobuf_c_boolean)script_choose(script, 2);
        break;
    case PROTOBUF_C_TYPE_INT64:
    case PROTOBUF_C_TYPE_UINT64:
    case PROTOBUF_C_TYPE_FIXED64:
        *(uint64_t *)value = choose_number(script);
        break;
    default:
        *(uint32_t *)value = (uint32_t)choose_number(script);
    }
}

// A repeated field grows. Its elements are pointers or numbers, so 8 zeroed bytes hold each.
static void change_field(wire_script *script, ProtobufCMessage *message, unsigned index) {
    const ProtobufCFieldDescriptor *field = &message->descriptor->fields[index];
    void *value = (char *)message + field->offset;
    if (field->label != PROTOBUF_C_LABEL_REPEATED) {
        change_value(script, field, value);
        return;
    }
    size_t *count = (size_t *)((char *)message + field->quantifier_offset);
    uint64_t **items = value;
    for (unsigned added = script_choose(script, 4); added > 0; added--) {
        *items = memory_resize(*items, *count + 1, sizeof **items);
        (*items)[*count] = 0;
        change_value(script, field, &(*items)[(*count)++]);
    }
}

static ProtobufCMessage **body_of(Wire__Envelope *message) {
    return (ProtobufCMessage **)&message->promise; // every body shares this place
}

void script_tamper(wire_script *script, Wire__Envelope *message) {
    ProtobufCMessage *body = *body_of(message);
    unsigned fields = body ? body->descriptor->n_fields : 0;
    unsigned index = script_choose(script, fields + 1);
    if (index < fields)
        change_field(script, body, index);
    else
        message->run = choose_number(script);
}

Wire__Envelope *script_forge(wire_script *script, uint64_t run) {
    Wire__Envelope *message = wire__envelope__unpack(NULL, 0, (const uint8_t *)"");
    const ProtobufCFieldDescriptor *field =
        &wire__envelope__descriptor
             .fields[script_choose(script, wire__envelope__descriptor.n_fields)];
    message->run = run;
    if (field->type == PROTOBUF_C_TYPE_MESSAGE) {
        message->body_case = field->id;
        *body_of(message) = forge_part(script, field->descriptor);
    }
    return message;
}
