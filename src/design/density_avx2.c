#define DENSITY_KERNEL density_kernel_avx2
#include "design/density_kernel.h"
