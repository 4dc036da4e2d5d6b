// A YAML or JSON file as a tree of text that remembers where each value came from.
// Anchors and merge keys are expanded; duplicate keys and excess size or depth are refused.
// A tree that nobody changes may be read from any thread.
#pragma once
#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

enum {
    DOCUMENT_MAX_BYTES = 16 << 20,
    DOCUMENT_MAX_DEPTH = 32,
    DOCUMENT_MAX_VALUES = 1000000,     // with aliases expanded
    DOCUMENT_MAX_EXPANDED = 128 << 20, // bytes of text, likewise
    DOCUMENT_MAX_ANCHORS = 1000,
    DOCUMENT_MAX_KEY = 250, // bytes
};

typedef enum { DOC_SCALAR, DOC_LIST, DOC_MAP } document_kind;

typedef struct document document;
struct document {
    document_kind kind;
    char *key;  // in the parent map, else NULL
    char *text; // a scalar as written; NULL for an empty value or null
    document **children;
    size_t count;
    char *origin;  // a file, or a flag such as "--set a.b=3"
    unsigned line; // 0 when the origin has no lines
};

// `text` comes from text_decode. An empty one gives a null scalar. An origin that starts with
// "--" is a flag, and has no lines.
document *document_parse(const char *origin, const char *text, failure *why);
document *document_copy(const document *node);
void document_destroy(document *node);
// YAML that parses back to the same tree, as a block or on one line. The caller frees it.
char *document_format(const document *node, bool one_line);

// NULL when `map` is NULL, is no map or lacks the key.
const document *document_get(const document *map, const char *key);

bool document_is_null(const document *node); // true for NULL too

// An empty value with the origin and line of `place`.
document *document_create(document_kind kind, const document *place);
// Each takes `child`. `key` is NULL in a list; document_put replaces a child that has the key.
void document_append(document *parent, const char *key, document *child);
void document_put(document *map, const char *key, document *child);
void document_remove(document *map, const char *key);

// Sets bad input as "file:line: ...". False, as fail_input is.
void document_blame(const document *node, failure *why, const char *format, ...) PRINTF_LIKE(3, 4);
#define fail_at(node, why, ...) (document_blame(node, why, __VA_ARGS__), failure_result())

// Requires a map with only these keys (NULL-ended); names the nearest key, or a decimal comma.
bool document_check_keys(const document *map, const char *const *keys, failure *why);
// These leave `value` as it is when `node` is NULL, so it can hold the default.
bool document_number(const document *node, const char *unit, double low, double high, double *value,
                     failure *why);
bool document_count(const document *node, uint64_t low, uint64_t high, uint64_t *value,
                    failure *why);
bool document_flag(const document *node, bool *value, failure *why);
bool document_text(const document *node, const char **value, failure *why);
// The index of the word in `choices` (NULL-ended), in any letter case.
bool document_choice(const document *node, const char *const *choices, int *value, failure *why);
