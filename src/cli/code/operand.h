// The NAME-OR-FILE of the `code` commands: a built-in ensemble, an ensemble file, a standard, a
// matrix or a built code, with the options that stand for a topology's keys.
#pragma once
#include "base/options.h"
#include "coding/code.h"

#define LENGTH_OPTION(when_absent) \
    { "length", "N", "Bits in a word (" when_absent ")" }
#define SEED_OPTION \
    { "seed", "N", "Picks the construction (default 1)" }
#define EXTRA_PARITY_OPTION \
    { "extra-parity", "BITS", "Add a layer of this many checks to a matrix or standard" }
// clang-format off
#define MATRIX_AND_STANDARD_OPTIONS                                                 \
    {"standard", "nr|wifi", "A standard's code; the same as naming it"},            \
    {"information-bits", "K", "For nr: the bits to encode, with the CRC"},          \
    {"base-graph", "1|2", "For nr (default: by the standard's rule)"},              \
    {"rv", "0-3", "For nr: the redundancy version (default 0)"},                    \
    {"rate", "R", "For wifi: 1/2, 2/3, 3/4 or 5/6"},                                \
    {"lifting", "Z", "The circulants' size, for a bare shift table or nr"},         \
    {"variable", "NAME", "Which matrix of a file that has several"},                \
    {"punctured", "BITS", "Bits that are not sent, such as 1-768,900"},             \
    {"shortened", "BITS", "Bits that are always 0, and not sent"},                  \
    {"crc", "true|false", "false leaves the CRC out (default true)"}
// clang-format on

// An ensemble gets a length of 100,000 unless --length gives one. The spec needs no release.
bool code_operand_read(const arguments *given, code_spec *spec, failure *why);
// The same, for a command that has a default in place of the operand.
bool code_name_read(const char *operand, const arguments *given, code_spec *spec, failure *why);
code *code_operand_open(const arguments *given, failure *why);
