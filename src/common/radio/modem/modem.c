#include "radio/modem/modem.h"

#include "base/memory.h"

#include <assert.h>

extern const modem modem_bpsk;

// The first is the default.
static const modem *const modems[] = {&modem_bpsk};

const modem *modem_of(modulation which) {
    assert(which < COUNT_OF(modems));
    return modems[which];
}
