// Text as people save and type it. Every reader of a user's file starts here.
#pragma once
#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

// Returns valid UTF-8 with "\n" line ends, for the caller to free. It takes byte-order marks,
// UTF-16 and UTF-32 and any line end, and reads other bytes that are no UTF-8 as Windows-1252.
// Binary data is bad input. `name` is for messages.
char *text_decode(const char *name, const void *bytes, size_t size, failure *why);
char *text_read(const char *path, size_t limit, failure *why);

// A finite decimal number: also "1e5", "100_000", "010" (ten), a Unicode minus, blanks around it
// and, where `unit` is not NULL, that unit after it in any letter case. With "s", "ms" and "Mb/s",
// a related unit is converted: "500us" is 0.5 ms, and "100kbit" 0.1 Mb/s. With "%", "5%" is 0.05.
bool text_number(const char *text, const char *unit, double *value);
// The same for a whole number from 0 to 2^64 - 1, read exactly.
bool text_count(const char *text, uint64_t *value);
// The word of the NULL-ended list that `word` most likely meant, or NULL when none is near.
const char *text_suggest(const char *word, const char *const *words);
