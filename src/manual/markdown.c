#include "base/memory.h"
#include "manual/manual.h"

#include <string.h>

static void print_escaped(FILE *out, const char *text, const char *special) {
    for (const char *c = text; *c; c++)
        fprintf(out, "%s%c", strchr(special, *c) ? "\\" : "", *c);
}

static void print_row(FILE *out, const char *term, const char *meaning) {
    fputs("| `", out);
    print_escaped(out, term, "|");
    fputs("` | ", out);
    print_escaped(out, meaning, "|*<\\");
    fputs(" |\n", out);
}

static void print_terms(FILE *out, const char *heading, const manual_term *terms) {
    fprintf(out, "\n| %s | Meaning |\n|---|---|\n", heading);
    for (; terms->name; terms++)
        print_row(out, terms->name, terms->meaning);
}

static void print_command(FILE *out, const command *entry) {
    bool operands = entry->operands && *entry->operands;
    fprintf(out, "\n## %s\n\n```\n%s%s%s [OPTION]...\n```\n\n%s.\n", entry->name, entry->name,
            operands ? " " : "", operands ? entry->operands : "", entry->summary);
    if (details_are_laid_out(entry)) {
        fprintf(out, "\n```\n%s\n```\n", entry->details);
    } else if (entry->details) {
        fputc('\n', out);
        print_escaped(out, entry->details, "*<\\");
        fputc('\n', out);
    }
    if (entry->options && entry->options->name)
        fputs("\n| Option | Meaning |\n|---|---|\n", out);
    for (const option_spec *option = entry->options; option && option->name; option++) {
        char *usage = string_format("--%s%s%s", option->name, option->value ? " " : "",
                                    option->value ? option->value : "");
        print_row(out, usage, option->help);
        free(usage);
    }
    fprintf(out, "\n```sh\n%s\n```\n", entry->example);
}

void markdown_print(FILE *out, const command *const *commands) {
    fputs("# Commands\n\n"
          "<!-- Made from the option tables: cmake --build build --target update-docs -->\n\n"
          "Every command has `--help`. With `--json`, stdout holds one JSON object and nothing "
          "else.\nProgress and logs go to stderr.\n\n| Command | Purpose |\n|---|---|\n",
          out);
    for (const command *const *entry = commands; *entry; entry++) {
        char *anchor = man_page_name(*entry);
        fprintf(out, "| [%s](#%s) | %s |\n", (*entry)->name, anchor, (*entry)->summary);
        free(anchor);
    }
    print_terms(out, "Exit status", exit_statuses);
    print_terms(out, "Variable", environment_variables);
    for (; *commands; commands++)
        print_command(out, *commands);
}
