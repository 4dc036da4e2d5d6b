#include "node/wire_signal.h"

void wire_signal_fill(Wire__Signal *message, const radio_signal *signal) {
    message->kind = WIRE__SIGNAL__KIND__SAMPLES;
    message->data = (ProtobufCBinaryData){radio_signal_bytes(signal), (uint8_t *)signal->samples};
    message->gains = signal->gains;
    message->snr_db = signal->channel.snr_db;
    message->erases = signal->channel.erases;
    message->erasure = signal->channel.erasure;
}

bool wire_signal_take(Wire__Signal *message, modulation sent_with, size_t bits, unsigned cell_bits,
                      radio_signal *signal) {
    radio_signal heard = {.channel = {.snr_db = message->snr_db,
                                      .erases = message->erases,
                                      .erasure = message->erasure,
                                      .modulation = sent_with},
                          .bits = bits,
                          .gains = message->gains,
                          .cell_bits = cell_bits};
    if (!radio_signal_adopt(&heard, message->data.data, message->data.len))
        return false;
    message->data = (ProtobufCBinaryData){0};
    *signal = heard;
    return true;
}
