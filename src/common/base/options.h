// Command lines, described once as data: parsing, --help, man pages and completion read it.
#pragma once
#include "base/error.h"

#include <stdint.h>
#include <stdio.h>

typedef struct {
    const char *name;  // without the dashes
    const char *value; // such as "DIR"; NULL for a switch
    const char *help;
} option_spec;

#define JSON_OPTION \
    { "json", NULL, "Print one JSON object on stdout" }

typedef struct arguments arguments;

typedef struct {
    const char *name;     // as typed: "bilayer code info"
    const char *operands; // as shown: "NAME-OR-FILE"
    size_t min_operands, max_operands;
    const char *summary; // one line
    const char *details; // optional paragraphs, wrapped at 80 columns
    const char *example;
    const option_spec *options; // ends with a NULL name; --help is implied
    // Returns false, with `why` set, for an exit status other than 0.
    bool (*run)(const arguments *given, failure *why);
} command;

// Parses the words after the command's name, runs it, and returns the exit status.
int command_main(const command *self, int count, char **words);
void command_print_help(const command *self, FILE *out);

// Strings live as long as the process.
size_t arguments_operand_count(const arguments *given);
const char *arguments_operand(const arguments *given, size_t index); // NULL past the last
bool arguments_has(const arguments *given, const char *name);
const char *arguments_text(const arguments *given, const char *name); // the last use, or NULL
const char *arguments_nth(const arguments *given, const char *name, size_t index);
bool arguments_require(const arguments *given, const char *name, const char **value, failure *why);
// These leave `value` as it is when the option is absent.
bool arguments_count(const arguments *given, const char *name, uint64_t low, uint64_t high,
                     uint64_t *value, failure *why);
bool arguments_number(const arguments *given, const char *name, double low, double high,
                      double *value, failure *why);
// Numbers between commas, each perhaps with `unit`. `*count` is the room in `values`, and
// becomes the number given.
bool arguments_numbers(const arguments *given, const char *name, const char *unit, double low,
                       double high, double *values, size_t *count, failure *why);
