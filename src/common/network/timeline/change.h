// Edits of a topology's tree. A change is a map {set: {DOTTED.KEY: VALUE, ...}, unset: [...]};
// document_format(change, true) gives the text that timeline_add_change takes.
#pragma once
#include "base/document/document.h"

// The change that "KEY=VALUE" stands for; the value `null` unsets. Relative paths count from the
// working folder.
document *change_from_setting(const char *setting, failure *why);
// Checks the `set` and `unset` of a map, and returns them with absolute paths.
document *change_read(const document *map, failure *why);
// Unsets, then sets. Unsetting a node removes the links to it. Setting a key removes those that
// cannot stand beside it, such as another spelling of the SNR.
void change_apply(const document *change, document *tree);
// The change that turns one valid tree into another. Addresses that `to` leaves out stay.
document *change_between(const document *from, const document *to);
// Whether a single value under this dotted key names a file.
bool key_holds_path(const char *key);
// Makes a tree's paths absolute, each counting from the file that it was written in.
void change_resolve_paths(document *tree);
