#include "radio/modem/kernel_loops.h"

const modem_kernel modem_kernel_avx2 = {transmit, amplify, demap};
