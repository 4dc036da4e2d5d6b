// Converts a .mat file of version 7.3, which is HDF5, to version 5 with the matio library.
//
// matio brings HDF5, curl and some thirty more libraries, and nothing can bound what HDF5 unpacks
// or keep a damaged file from crashing it. So nothing links matio. A child process loads it when
// such a file is met, and runs with limits on its memory, its output and its time.
#pragma once
#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

// Returns the bytes, uncompressed, for the caller to free.
uint8_t *matio_convert(const char *path, size_t *size, failure *why);
