// Quantize-and-forward. The relay cuts each real sample to a few bits, and sends those on a digital
// link. The receiver adds the exact LLRs of the cells.
#include "base/memory.h"
#include "network/canonical.h"
#include "network/compile/compile.h"

enum { DEFAULT_BITS = 4, MAX_BITS = 8 };

// Each hop since the word was modulated may have brought fades of its own.
static uint32_t heard_blocks(const compiler *self, const topology_node *relay) {
    uint32_t blocks = relay->steps->link->radio.blocks;
    const topology_node *before = &self->nodes[relay->input];
    return before->input == NO_NODE
               ? blocks
               : radio_signal_common_blocks(heard_blocks(self, before), blocks);
}

static bool compile(compiler *self, topology_node *relay) {
    const topology_node *modulator = &self->nodes[relay->modulator];
    uint64_t bits = DEFAULT_BITS;
    if (!document_count(document_get(relay->place, "bits"), 1, MAX_BITS, &bits, self->why))
        return false;
    relay->cell_bits = (unsigned)bits;
    relay->forwarded_bits = (uint32_t)radio_signal_link_bits(
        modulator->modulation, modulator->sent_bits, relay->cell_bits, heard_blocks(self, relay));
    return true;
}

static radio_signal pass_on(const topology_node *relay, const radio_signal *heard,
                            const topology_link *link, uint64_t frame) {
    (void)link, (void)frame;
    return radio_signal_quantize(heard, relay->cell_bits);
}

// The link adds no noise. Theory takes the loss in the cells from `cell_bits`.
static double passed_snr_db(double heard_db, double link_db) {
    (void)link_db;
    return heard_db;
}

static void list_settings(const topology_node *relay, settings_list *out) {
    settings_add_number(out, "bits", relay->cell_bits);
}

static char *explain(const topology *network, const topology_node *relay) {
    return string_format("the samples of %s\nat %u bit%s each\n(%u bits)",
                         network->nodes[relay->steps->sender].name, relay->cell_bits,
                         relay->cell_bits == 1 ? "" : "s", (unsigned)relay->forwarded_bits);
}

static const char *const keys[] = {"bits", NULL};

const relay_scheme scheme_quantize = {.name = "quantize",
                                      .keys = keys,
                                      .gives = GIVES_SAMPLES,
                                      .links = DIGITAL_ONLY,
                                      .compile = compile,
                                      .pass_on = pass_on,
                                      .passed_snr_db = passed_snr_db,
                                      .list_settings = list_settings,
                                      .explain = explain};
