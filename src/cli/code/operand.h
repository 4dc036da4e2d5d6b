// The NAME-OR-FILE of the `code` commands: a built-in ensemble, an ensemble file, a matrix or a
// built code, with the options that stand for a topology's keys.
#pragma once
#include "base/options.h"
#include "coding/code.h"

#define LENGTH_OPTION(when_absent) \
    { "length", "N", "Bits in a word, for an ensemble (" when_absent ")" }
#define SEED_OPTION \
    { "seed", "N", "Picks the construction (default 1)" }
#define EXTRA_PARITY_OPTION \
    { "extra-parity", "BITS", "Add a layer of this many checks to a matrix" }

// An ensemble gets a length of 100,000 unless --length gives one.
bool code_operand_read(const arguments *given, code_spec *spec, failure *why);
// The same, for a command that has a default in place of the operand.
bool code_name_read(const char *operand, const arguments *given, code_spec *spec, failure *why);
code *code_operand_open(const arguments *given, failure *why);
