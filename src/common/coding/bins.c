// What a relay's bins cost, and what they are worth.
#include "coding/code_parts.h"

#include <math.h>

uint32_t code_bin_bits(const code *self, bin_kind kind) {
    if (kind.layer >= self->facts.layer_count)
        return 0;
    if (self->fountain)
        return kind.form == BIN_PARITY ? self->fountain->extra_parity : 0;
    const graph_layer *layer = &self->graph->layers[kind.layer];
    uint32_t z = self->graph->matrix->z;
    if ((kind.form == BIN_PARITY) != (layer->kind == LAYER_EXPURGATED))
        return 0;
    if (kind.form != BIN_UPPER_SYNDROME)
        return layer->count * z;
    return layer->syndrome_code ? layer->syndrome_code->rows * z : 0;
}

// The unknown bits per useful symbol. Layers in `revealed` count as if a genie gave their bits.
static double load(const code *self, const bin_kind *bins, size_t bin_count, unsigned revealed) {
    double unknown = self->facts.information_bits, symbols = self->facts.length;
    for (size_t i = 0; i < bin_count; i++) {
        bin_kind kind = bins[i];
        if (kind.form == BIN_UPPER_SYNDROME && revealed >> i & 1)
            kind.form = BIN_UPPER_BITS;
        uint32_t bits = code_bin_bits(self, kind);
        unknown -= bits;
        if (bits && kind.form == BIN_UPPER_BITS) {
            const graph_layer *layer = &self->graph->layers[kind.layer];
            bit_range upper = {layer->first * self->graph->matrix->z, bits};
            symbols -= code_graph_count(self->graph, BIT_SENT, upper);
            unknown += code_graph_count(self->graph, BIT_SHORTENED, upper);
        }
    }
    return unknown > 0 ? unknown / fmax(symbols, 1) : 0;
}

// A syndrome says nothing of the lower bits, so they must also fit their own symbols.
double code_needed_capacity(const code *self, const bin_kind *bins, size_t bin_count) {
    double needed = 0;
    for (unsigned revealed = 0; revealed < 1U << bin_count; revealed++)
        needed = fmax(needed, load(self, bins, bin_count, revealed));
    return needed;
}

const char *bin_form_name(bin_form form) {
    static const char *const names[] = {"parity", "upper-bits", "upper-syndrome"};
    return names[form];
}
