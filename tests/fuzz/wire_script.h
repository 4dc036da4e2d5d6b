// A fuzzer's bytes as a stream of choices, and the broken messages that they make.
#pragma once
#include "wire.pb-c.h"

#include <stdbool.h>

typedef struct {
    const uint8_t *next, *end;
} wire_script;

// A number below `limit`; 0 once the script has ended.
unsigned script_choose(wire_script *script, unsigned limit);
// A live change for the networks of wire_network.c: sound, unsound or unreadable. None names a
// file.
const char *script_change(wire_script *script);
// Gives one field of an unpacked message a value of the script's choice.
void script_tamper(wire_script *script, Wire__Envelope *message);
// A message of any kind with every field chosen. Release it as an unpacked one.
Wire__Envelope *script_forge(wire_script *script, uint64_t run);
