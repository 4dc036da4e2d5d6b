// The relaying schemes, one file or folder each, behind the seam in network/scheme.h.
// This is the only file that names them all.
#include "network/scheme.h"

// clang-format off
#define RELAY_SCHEMES(X) \
    X(scheme_usual_bins) \
    X(scheme_parity) \
    X(scheme_upper_bits) \
    X(scheme_upper_syndrome) \
    X(scheme_message) \
    X(scheme_rateless) \
    X(scheme_repeat) \
    X(scheme_redundancy) \
    X(scheme_amplify) \
    X(scheme_quantize)

#define ACCESS_SCHEMES(X) \
    X(access_orthogonal) \
    X(access_superposition)
// clang-format on

#define DECLARE_RELAY(name) extern const relay_scheme name;
#define DECLARE_ACCESS(name) extern const access_scheme name;
#define ENTRY(name) &(name),

RELAY_SCHEMES(DECLARE_RELAY)
ACCESS_SCHEMES(DECLARE_ACCESS)

const relay_scheme *const relay_schemes[] = {RELAY_SCHEMES(ENTRY) NULL};
const access_scheme *const access_schemes[] = {ACCESS_SCHEMES(ENTRY) NULL};
