// The codes and traces of a timeline. Each is opened once, and lives until the library is
// destroyed. Not for use from two threads at once.
#pragma once
#include "coding/code.h"
#include "radio/channel/channel.h"

enum { LIBRARY_MAX_ITEMS = 4096 };

typedef struct library library;

typedef struct {
    snr_trace *trace;
    double mean_db; // of the power
    uint64_t digest;
} stocked_trace;

library *library_create(void);
void library_destroy(library *self);
const code *library_code(library *self, const code_spec *spec, failure *why);
bool library_trace(library *self, const char *path, stocked_trace *found, failure *why);
