// One received signal as a SigMF recording: real 32-bit floats, one for each symbol.
#include "cli/replay/rerun.h"

#include "base/file.h"
#include "base/json.h"
#include "base/memory.h"

#include <endian.h>
#include <inttypes.h>
#include <openssl/sha.h>
#include <string.h>

// In units of the noise's standard deviation; on an erasure link, of a symbol.
static uint32_t *make_samples(const job *attempt, size_t count) {
    uint32_t *samples = NEW_ARRAY(uint32_t, count);
    double step = channel_sample_step(attempt->heard.soft.channel);
    for (size_t i = 0; i < count; i++) {
        int16_t heard = attempt->heard.soft.samples[i];
        float value = attempt->heard.soft.channel.erases ? (float)((heard > 0) - (heard < 0))
                                                         : (float)(heard * step);
        memcpy(&samples[i], &value, sizeof value);
        samples[i] = htole32(samples[i]);
    }
    return samples;
}

static json_t *checksum_json(const void *bytes, size_t size) {
    unsigned char digest[SHA512_DIGEST_LENGTH];
    char hex[2 * SHA512_DIGEST_LENGTH + 1];
    SHA512(bytes, size, digest);
    for (size_t i = 0; i < sizeof digest; i++)
        snprintf(hex + 2 * i, 3, "%02x", digest[i]);
    return json_string(hex);
}

static json_t *global_json(const job *attempt, json_t *checksum) {
    const topology *network = attempt->network;
    const topology_node *sender = &network->nodes[attempt->sender];
    const char *receiver = network->nodes[attempt->node].name;
    channel_state channel = attempt->heard.soft.channel;
    json_t *description =
        json_sprintf("Frame %" PRIu64
                     " from %s as %s heard it. BPSK, one sample a symbol; bit 0 is positive. %s",
                     attempt->frame, sender->name, receiver,
                     channel.erases ? "An erased symbol is 0." : "The noise has variance 1.");
    json_t *global = json_pack(
        "{ss ss so ss so s[{ss ss sb}] so so ss ss ss}", "core:datatype", "rf32_le", "core:version",
        "1.2.0", "core:sha512", checksum, "core:recorder", "bilayer " BILAYER_VERSION,
        "core:description", description, "core:extensions", "name", "bilayer", "version", "1.0.0",
        "optional", true, "bilayer:seed", json_count(network->seed), "bilayer:frame",
        json_count(attempt->frame), "bilayer:sender", sender->name, "bilayer:receiver", receiver,
        "bilayer:code", code_describe(sender->code)->fingerprint);
    json_object_update_new(global, channel.erases
                                       ? json_pack("{sf}", "bilayer:erasure", channel.erasure)
                                       : json_pack("{so so}", "bilayer:snr_db",
                                                   json_figure(channel.snr_db), "bilayer:amplitude",
                                                   json_figure(channel_amplitude(channel))));
    return global;
}

bool attempt_export(const job *attempt, const char *stem, failure *why) {
    uint32_t count = (uint32_t)radio_signal_samples(&attempt->heard.soft);
    uint32_t *samples = make_samples(attempt, count);
    size_t size = count * sizeof *samples;
    json_t *meta = json_pack(
        "{so s[{si}] s[{si si so}]}", "global", global_json(attempt, checksum_json(samples, size)),
        "captures", "core:sample_start", 0, "annotations", "core:sample_start", 0,
        "core:sample_count", count, "core:label", json_sprintf("frame %" PRIu64, attempt->frame));
    char *text = json_format(meta), *data_path = string_format("%s.sigmf-data", stem),
         *meta_path = string_format("%s.sigmf-meta", stem);
    bool written = file_write(data_path, samples, size, 0644, why) &&
                   file_write(meta_path, text, strlen(text), 0644, why);
    json_decref(meta);
    free(samples);
    free(text);
    free(data_path);
    free(meta_path);
    return written;
}
