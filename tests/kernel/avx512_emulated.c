// The AVX-512 kernel's own source, with SIMDe in place of the instructions.
#define SIMDE_ENABLE_NATIVE_ALIASES
#define kernels_avx512 kernels_avx512_emulated
#include "coding/decode/kernels/kernels_avx512.c" // NOLINT(bugprone-suspicious-include)
