// One received signal as a SigMF recording: 32-bit floats, real or complex, for each symbol.
#include "cli/replay/rerun.h"

#include "base/file.h"
#include "base/json.h"
#include "base/memory.h"
#include "radio/modem/modem.h"

#include <endian.h>
#include <inttypes.h>
#include <openssl/sha.h>
#include <string.h>

// In units of the noise's standard deviation; on an erasure link, of a symbol.
static uint32_t *make_samples(const heard_symbol *symbols, size_t count, unsigned dimensions) {
    uint32_t *samples = NEW_ARRAY(uint32_t, count * dimensions);
    for (size_t i = 0; i < count * dimensions; i++) {
        float value = (float)symbols[i / dimensions].parts[i % dimensions];
        memcpy(&samples[i], &value, sizeof value);
        samples[i] = htole32(samples[i]);
    }
    return samples;
}

// The whole frame, and then each stretch of symbols that has a gain of its own.
static json_t *annotations_json(const radio_signal *heard, uint64_t frame,
                                const heard_symbol *symbols, size_t count) {
    json_t *annotations =
        json_pack("[{si so so}]", "core:sample_start", 0, "core:sample_count", json_count(count),
                  "core:label", json_sprintf("frame %" PRIu64, frame));
    for (size_t first = 0, end = 0; heard->gains && first < count; first = end) {
        while (end < count && symbols[end].amplitude == symbols[first].amplitude)
            end++;
        json_array_append_new(annotations, json_pack("{so so so}", "core:sample_start",
                                                     json_count(first), "core:sample_count",
                                                     json_count(end - first), "bilayer:amplitude",
                                                     json_figure(symbols[first].amplitude)));
    }
    return annotations;
}

static json_t *checksum_json(const void *bytes, size_t size) {
    unsigned char digest[SHA512_DIGEST_LENGTH];
    char hex[2 * SHA512_DIGEST_LENGTH + 1];
    SHA512(bytes, size, digest);
    for (size_t i = 0; i < sizeof digest; i++)
        snprintf(hex + 2 * i, 3, "%02x", digest[i]);
    return json_string(hex);
}

const radio_signal *attempt_signal(const job *attempt, int sender) {
    const evidence *heard = &attempt->heard;
    for (size_t i = 0; i < heard->relayed_count; i++)
        if (heard->relayed[i].sender == sender)
            return &heard->relayed[i].signal;
    return sender == attempt->sender && heard->soft.samples ? &heard->soft : NULL;
}

static json_t *global_json(const job *attempt, int from, json_t *checksum) {
    const topology *network = attempt->network;
    const topology_node *sender = &network->nodes[from];
    const code *sent = network->nodes[attempt->sender].code;
    const char *receiver = network->nodes[attempt->node].name;
    const radio_signal *heard = attempt_signal(attempt, from);
    channel_state channel = heard->channel;
    const modem *used = modem_of(channel.modulation);
    bool complex_samples = used->dimensions == 2;
    json_t *description = json_sprintf(
        "Frame %" PRIu64 " from %s as %s heard it. %s, one sample a symbol; %s. %s%s",
        attempt->frame, sender->name, receiver, used->title,
        complex_samples ? "mapped as in 3GPP TS 38.211, and interleaved as in TS 38.212"
                        : "bit 0 is positive",
        channel.erases    ? "An erased symbol is 0."
        : complex_samples ? "The noise has variance 1 in each part."
                          : "The noise has variance 1.",
        heard->cell_bits ? " Each sample is the middle of a quantizer's cell." : "");
    json_t *global = json_pack(
        "{ss ss so ss so s[{ss ss sb}] so so ss ss ss ss}", "core:datatype",
        complex_samples ? "cf32_le" : "rf32_le", "core:version", "1.2.0", "core:sha512", checksum,
        "core:recorder", "bilayer " BILAYER_VERSION, "core:description", description,
        "core:extensions", "name", "bilayer", "version", "1.0.0", "optional", true, "bilayer:seed",
        json_count(network->seed), "bilayer:frame", json_count(attempt->frame), "bilayer:sender",
        sender->name, "bilayer:receiver", receiver, "bilayer:code",
        code_describe(sent)->fingerprint, "bilayer:modulation", used->name);
    json_object_update_new(global, channel.erases
                                       ? json_pack("{sf}", "bilayer:erasure", channel.erasure)
                                       : json_pack("{so so}", "bilayer:snr_db",
                                                   json_figure(channel.snr_db), "bilayer:amplitude",
                                                   json_figure(channel_amplitude(channel))));
    if (heard->gains) // the annotations have them
        json_object_del(global, "bilayer:amplitude");
    return global;
}

bool attempt_export(const job *attempt, int sender, const char *stem, failure *why) {
    const radio_signal *heard = attempt_signal(attempt, sender);
    size_t count = modem_symbols(heard->channel.modulation, heard->bits);
    heard_symbol *symbols = NEW_ARRAY(heard_symbol, count);
    radio_signal_view(heard, 0, count, symbols);
    uint32_t *samples =
        make_samples(symbols, count, modem_of(heard->channel.modulation)->dimensions);
    size_t size = radio_signal_samples(heard) * sizeof *samples;
    json_t *meta = json_pack("{so s[{si}] so}", "global",
                             global_json(attempt, sender, checksum_json(samples, size)), "captures",
                             "core:sample_start", 0, "annotations",
                             annotations_json(heard, attempt->frame, symbols, count));
    free(symbols);
    char *text = json_format(meta), *data_path = string_format("%s.sigmf-data", stem),
         *meta_path = string_format("%s.sigmf-meta", stem);
    bool written = file_write(data_path, samples, size, 0666, why) &&
                   file_write(meta_path, text, strlen(text), 0666, why);
    json_decref(meta);
    free(samples);
    free(text);
    free(data_path);
    free(meta_path);
    return written;
}
