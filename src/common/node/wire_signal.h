// A radio signal inside a Signal message.
#pragma once
#include "radio/signal.h"
#include "wire.pb-c.h"

// The message borrows the signal's memory, all of which is in its `data`.
void wire_signal_fill(Wire__Signal *message, const radio_signal *signal);
// Takes the message's data over. False when they are not those of `bits` code bits. `cell_bits` is
// that of a quantized signal, else 0.
bool wire_signal_take(Wire__Signal *message, modulation sent_with, size_t bits, unsigned cell_bits,
                      radio_signal *signal);
