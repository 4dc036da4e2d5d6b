#include "cli/replay/rerun.h"

#include "base/bits.h"
#include "base/json.h"
#include "base/memory.h"
#include "network/scheme.h"
#include "node/transmit/message.h"
#include "radio/modem/modem.h"

#include <math.h>

typedef struct {
    size_t word_bytes;
    const uint8_t *truth; // only to count the errors: the decoder never sees it
    uint8_t *previous;
    json_t *stages;
} tracer;

static uint8_t *true_message(const rerun *self, const topology *network, int node) {
    if (node == 0)
        return bits_duplicate(self->payload, network->nodes[0].message_bits);
    uint8_t *helped = true_message(self, network, network->nodes[node].helps);
    uint8_t *message = message_of_relay(network, node, helped, NULL, self->tools);
    free(helped);
    return message;
}

static uint8_t *true_word(const rerun *self, const topology *network, int node) {
    uint8_t *message = true_message(self, network, node);
    uint8_t *word = message_encode(network, node, message, self->tools);
    free(message);
    return word;
}

static void note_iteration(void *context, const codec_progress *state) {
    tracer *self = context;
    int bits = 0, wrong = 0, changed = 0;
    for (size_t i = 0; i < self->word_bytes; i++) {
        bits += __builtin_popcount(state->in_stage[i]);
        wrong += __builtin_popcount((state->word[i] ^ self->truth[i]) & state->in_stage[i]);
        changed += __builtin_popcount((state->word[i] ^ self->previous[i]) & state->in_stage[i]);
        self->previous[i] = state->word[i];
    }
    if (state->iteration == 1)
        json_array_append_new(
            self->stages, json_pack("{si si s[]}", "bits", bits, "checks", state->checks, "trace"));
    json_t *pass = json_array_get(self->stages, json_array_size(self->stages) - 1);
    json_array_append_new(json_object_get(pass, "trace"),
                          json_pack("{si si si so}", "iteration", state->iteration,
                                    "violated_checks", state->violated, "wrong_bits", wrong,
                                    "changed_bits",
                                    state->iteration > 1 ? json_integer(changed) : json_null()));
}

static json_t *bins_json(const job *attempt, const code *sent) {
    json_t *bins = json_array();
    for (const known_bin *bin = attempt->heard.bins;
         bin < attempt->heard.bins + attempt->heard.bin_count; bin++)
        json_array_append_new(
            bins, json_pack("{so ss si}", "layer",
                            json_text(code_describe(sent)->layers[bin->kind.layer].name), "forward",
                            bin_form_name(bin->kind.form), "bits", code_bin_bits(sent, bin->kind)));
    return bins;
}

static json_t *relayed_json(const job *attempt, const code *sent) {
    const evidence *heard = &attempt->heard;
    json_t *signals = json_array();
    for (const relayed_signal *each = heard->relayed;
         each && each < heard->relayed + heard->relayed_count; each++) {
        const topology_node *relay = &attempt->network->nodes[each->sender];
        json_array_append_new(
            signals,
            json_pack("{ss ss so so}", "sender", relay->name, "forward", relay_forward_name(relay),
                      "snr_db",
                      json_figure(each->signal.channel.erases ? NAN : each->signal.channel.snr_db),
                      "capacity", json_figure(evidence_capacity(&each->signal))));
    }
    failure unused; // a ladder that has been used is built
    return json_pack("{so si si}", "relayed", signals, "rungs", heard->rungs, "ladder_bits",
                     heard->rungs ? ladder_bits(code_ladder(sent, &unused), heard->rungs) : 0);
}

static json_t *channel_json(const job *attempt, const code *sent, const uint8_t *symbols) {
    if (!attempt->heard.soft.samples)
        return json_null();
    const radio_signal *heard = &attempt->heard.soft;
    symbol_errors errors = radio_signal_errors(heard, symbols);
    bin_kind kinds[MAX_LAYERS];
    for (size_t i = 0; i < attempt->heard.bin_count; i++)
        kinds[i] = attempt->heard.bins[i].kind;
    return json_pack("{so so so ss so so so so so}", "snr_db",
                     json_figure(heard->channel.erases ? NAN : heard->channel.snr_db), "capacity",
                     json_figure(radio_signal_capacity(heard)), "needed_capacity",
                     json_figure(code_needed_capacity(sent, kinds, attempt->heard.bin_count)),
                     "modulation", modem_of(heard->channel.modulation)->name, "symbols",
                     json_count(errors.symbols), "wrong_symbols", json_count(errors.wrong_symbols),
                     "erased_symbols", json_count(errors.erased_symbols), "bits",
                     json_count(heard->bits), "wrong_bits", json_count(errors.wrong_bits));
}

json_t *attempt_trace(const rerun *self, const job *attempt) {
    const topology *network = attempt->network;
    const code *sent = network->nodes[attempt->sender].code;
    const code_facts *facts = code_describe(sent);
    uint8_t *truth = true_word(self, network, attempt->sender);
    tracer watcher = {bits_bytes(facts->word_bits), truth, bits_create(facts->word_bits),
                      json_array()};
    int16_t *llr = workspace_llr(self->tools, facts->length);
    codec_frame frame = {.max_iterations = network->iterations,
                         .observe = note_iteration,
                         .context = &watcher,
                         .information = bits_create(facts->information_bits),
                         .payload = bits_create(facts->payload_bits)};
    evidence heard = evidence_copy(&attempt->heard, sent);
    evidence_load(&heard, network, attempt->sender, llr, &frame);
    codec *coder = workspace_codec(self->tools, sent, network->algorithm);
    codec_decode(coder, &frame, 1);
    json_t *described = json_pack(
        "{ss ss so so sb si si so}", "node", network->nodes[attempt->node].name, "sender",
        network->nodes[attempt->sender].name, "bins", bins_json(attempt, sent), "channel",
        channel_json(attempt, sent, codec_transmitted(coder, truth)), "decoded", frame.decoded,
        "iterations", frame.iterations, "mended_bits", frame.corrected, "stages", watcher.stages);
    json_object_update_new(described, relayed_json(attempt, sent));
    evidence_clear(&heard);
    free(frame.information);
    free(frame.payload);
    free(watcher.previous);
    free(truth);
    return described;
}
