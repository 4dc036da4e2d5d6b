#include "radio/modem/kernel_loops.h"

const modem_kernel modem_kernel_portable = {transmit, amplify, demap};
