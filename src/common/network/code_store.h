// The codes and traces of a timeline. Each is opened once, and lives until the store is
// destroyed. Not for use from two threads at once.
#pragma once
#include "coding/code.h"
#include "radio/channel/trace/trace.h"

enum { CODE_STORE_MAX_ITEMS = 4096 };

typedef struct code_store code_store;

typedef struct {
    const snr_log *log; // that it was made from
    snr_trace *trace;
    double mean_db; // of the power
    uint64_t digest;
} stored_trace;

code_store *code_store_create(void);
void code_store_destroy(code_store *self);
const code *code_store_code(code_store *self, const code_spec *spec, failure *why);
// A file is read once for each set of options, at however many rates it is used.
bool code_store_trace(code_store *self, const char *path, const trace_options *options,
                      double frames_per_second, stored_trace *found, failure *why);
