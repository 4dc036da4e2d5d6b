#define DENSITY_KERNEL density_kernel_avx2
#include "design/evolution/density_kernel.h"
