// An ensemble under design. Its classes are numbered through: the variables, then the checks.
#pragma once
#include "coding/ensemble/ensemble.h"

// A copy without texts, and without the classes whose share is negligible.
ensemble *draft_copy(const ensemble *source);
size_t draft_size(const ensemble *draft);
node_class *draft_class(const ensemble *draft, size_t index);
bool draft_is_check(const ensemble *draft, size_t index);
// The index of the class on that side with the same layer and degrees, or draft_size().
size_t draft_find(const ensemble *draft, bool check, const node_class *wanted);
// Adds the share to such a class, making it if need be.
void draft_add(ensemble *draft, bool check, node_class added);
// The classes of both, with shares `part` of the way from one draft to the other.
ensemble *draft_blend(const ensemble *from, const ensemble *to, double part);
// The ensemble file, in the multi-edge form. The caller frees it.
char *draft_format(const ensemble *draft);
