// A peer's first message. An input that starts with '^' is a mask over our own greeting, in which a
// space changes nothing; so near misses are reached whatever the codes' fingerprints are.
#include "base/memory.h"
#include "daemon/greeting.h"
#include "fuzz/fuzz.h"
#include "fuzz/wire_network.h"
#include "support/testing.h"

static const greeting *own_greeting(void) {
    static greeting *own;
    failure why;
    if (!own)
        own = greeting_create(timeline_parse("wire.yaml", network_topologies[0], NULL, 0, &why));
    return own;
}

static bool judge(const uint8_t *bytes, size_t size) {
    failure why = {0};
    bool accepted = greeting_accepts(own_greeting(), bytes, size, &why);
    assert_true(accepted || why.message[0]);
    return accepted;
}

static bool run(const uint8_t *bytes, size_t size) {
    if (!size || bytes[0] != '^')
        return judge(bytes, size);
    size_t own_size;
    uint8_t *masked = greeting_pack(own_greeting(), &own_size);
    for (size_t i = 0; i < own_size && i + 1 < size; i++)
        masked[i] ^= bytes[i + 1] ^ ' ';
    bool accepted = judge(masked, own_size);
    free(masked);
    return accepted;
}

const fuzz_target fuzz_greeting = {"greeting", run, "tests/fuzz/seeds/*.greeting"};
