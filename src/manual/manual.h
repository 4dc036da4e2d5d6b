// The programs' option tables as man pages, bash completion and Markdown. Only the build runs it.
#pragma once
#include "base/options.h"

#include <string.h>

#define TOOL_NAME "bilayer"
#define TOOL_SUMMARY "A live testbed for decode-and-forward relaying with bilayer LDPC codes"

// Whether the details have indented lines, which filling would ruin.
static inline bool details_are_laid_out(const command *entry) {
    return entry->details && (entry->details[0] == ' ' || strstr(entry->details, "\n "));
}

// The page's name, such as "bilayer-code-info". The caller frees it.
char *man_page_name(const command *entry);
void man_print_command(FILE *out, const command *entry);

// Each takes a NULL-ended list of the subcommands, then the daemons.
void man_print_overview(FILE *out, const command *const *commands);
void completion_print(FILE *out, const command *const *commands);
void markdown_print(FILE *out, const command *const *commands);

typedef struct {
    const char *name, *meaning;
} manual_term;

// Each ends with a NULL name.
extern const manual_term exit_statuses[], environment_variables[];
