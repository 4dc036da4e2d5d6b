// Files built into the programs. A table ends with a NULL name; contents end with a NUL.
#pragma once
#include <stddef.h>

typedef struct {
    const char *name; // without its folder
    const char *contents;
    size_t size;
} embedded_file;

extern const embedded_file embedded_ensembles[];  // deploy/ensembles
extern const embedded_file embedded_topologies[]; // deploy/topologies
extern const embedded_file embedded_web[];        // src/cli/web; only in the `bilayer` tool
