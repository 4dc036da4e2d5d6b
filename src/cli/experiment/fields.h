// Fields of stored JSON, which may be damaged: a missing or mistyped one is NULL, NaN or "".
#pragma once
#include "base/error.h"

#include <jansson.h>

// `path` is dotted, and a number in it indexes a list: "outage.ci95.0".
json_t *field_at(const json_t *root, const char *path);
double field_number(const json_t *root, const char *path);
const char *field_text(const json_t *root, const char *path);
double value_number(const json_t *value);
const char *value_text(const json_t *value);
// A varied key's value, as --set takes it. The caller frees it.
char *value_format(const json_t *value);
// The index of an equal item, or the list's size.
size_t list_find(const json_t *list, const json_t *item);

// Reads FOLDER/NAME: an object whose `version` is at most `version`.
json_t *stored_read(const char *folder, const char *name, int version, failure *why);
bool stored_exists(const char *folder, const char *name);
// The last part of a dotted key, or its last two where the last is a coordinate: "position.0".
const char *key_leaf(const char *key);
