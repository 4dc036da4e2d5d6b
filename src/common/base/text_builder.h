// A stream that gathers text in memory. Like base/memory.h, it never fails.
#pragma once
#include "base/memory.h"

#include <stdio.h>

typedef struct {
    FILE *out;
    char *text;
    size_t size;
} text_builder;

// `self` must not move while the stream is open.
FILE *text_builder_open(text_builder *self) NEVER_NULL;
// Returns the text, for the caller to free.
char *text_builder_close(text_builder *self) NEVER_NULL;
