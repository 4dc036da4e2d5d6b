// Built graphs, kept on disk in $BILAYER_CACHE, else $XDG_CACHE_HOME/bilayer, else
// ~/.cache/bilayer. Any number of threads and processes may share the folder.
#pragma once
#include "coding/matrix/code_graph.h"

// As construct_code. Trouble with the cache costs time and a warning, never the result.
code_graph *code_cache_construct(const ensemble *source, uint32_t length, uint64_t seed,
                                 failure *why);
