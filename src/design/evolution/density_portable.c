#define DENSITY_KERNEL density_kernel_portable
#include "design/evolution/density_kernel.h"
