// A radio signal inside a Signal message.
#pragma once
#include "radio/signal.h"
#include "wire.pb-c.h"

// The message borrows the signal's memory.
void wire_signal_fill(Wire__Signal *message, const radio_signal *signal);
// Takes the message's samples over. False when they are not those of `bits` code bits.
bool wire_signal_take(Wire__Signal *message, modulation sent_with, size_t bits,
                      radio_signal *signal);
