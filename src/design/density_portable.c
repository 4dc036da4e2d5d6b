#define DENSITY_KERNEL density_kernel_portable
#include "design/density_kernel.h"
