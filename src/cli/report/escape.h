// Users' text, made harmless for the place that it is written to.
#pragma once
#include "base/error.h"

#include <stdio.h>

void put_markup(FILE *out, const char *text); // in HTML or SVG, also inside an attribute
void put_csv_text(FILE *out, const char *text);
void put_csv_number(FILE *out, double value); // after a comma; nothing for NaN
void put_url(FILE *out, const char *text);
// One word of a shell command. The caller frees it.
char *daemon_host_word(const char *text);

// Text that is written as a stream.
typedef struct {
    FILE *out;
    char *text;
    size_t size;
} draft_text;

FILE *draft_open(draft_text *self);
char *draft_close(draft_text *self); // for the caller to free
