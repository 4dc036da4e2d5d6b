// The topologies that are built into the programs. Each is known by its name, such as
// "single-relay", wherever a topology's file could be named. Safe from any thread.
#pragma once
#include "base/error.h"

#include <stddef.h>

// The names in alphabetical order, for the caller to free; NULL past the last.
char *shipped_topology_name(size_t index);
// The text, which lives as long as the process. An unknown name is bad input.
const char *shipped_topology_text(const char *name, failure *why);

// The text of this file or, where there is no such file, of the shipped topology of this name.
// The caller frees it.
char *topology_text_read(const char *name_or_path, size_t limit, failure *why);
