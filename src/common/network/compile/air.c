// The top-level key `air`.
#include "network/compile/compile.h"

bool compile_air(compiler *self) {
    const document *place = document_get(self->network->tree, "air");
    air_settings *air = &self->network->air;
    int duplex = 0;
    if (!place)
        return true;
    if (place->kind != DOC_MAP)
        return fail_at(place, self->why, "'air' must be a map; write 'air: {symbol_rate: 1e6}'");
    if (!document_check_keys(place, KEYS("symbol_rate", "duplex"), self->why) ||
        !document_number(document_get(place, "symbol_rate"), NULL, 1, 1e12, &air->symbol_rate,
                         self->why) ||
        !document_choice(document_get(place, "duplex"), KEYS("half", "full"), &duplex, self->why))
        return false;
    air->full_duplex = duplex == 1;
    return air->symbol_rate > 0 ||
           fail_at(place, self->why, "'air' needs the symbols a second; add 'symbol_rate: 1e6'");
}
