#include "base/memory.h"
#include "manual/manual.h"

#include <ctype.h>
#include <string.h>

// Starts at the beginning of a line, or after text that is no request.
static void print_text(FILE *out, const char *text) {
    bool line_start = true;
    for (const char *c = text; *c; line_start = *c++ == '\n') {
        if (line_start && *c == '.')
            fputs("\\&", out);
        if (*c == '\\')
            fputs("\\e", out);
        else if (*c == '-')
            fputs("\\-", out);
        else if (*c == '\'')
            fputs("\\(aq", out);
        else if (*c == '\n' && line_start)
            fputs(".PP\n", out);
        else
            fputc(*c, out);
    }
}

static void print_line(FILE *out, const char *before, const char *text, const char *after) {
    fputs(before, out);
    print_text(out, text);
    fprintf(out, "%s\n", after);
}

char *man_page_name(const command *entry) {
    char *name = string_copy(entry->name);
    for (char *space = name; (space = strchr(space, ' '));)
        *space = '-';
    return name;
}

static void print_head(FILE *out, const char *name, const char *summary) {
    fputs(".TH ", out);
    for (const char *c = name; *c; c++)
        fputc(toupper((unsigned char)*c), out);
    fputs(" 1 \"\" \"bilayer " BILAYER_VERSION "\" \"bilayer manual\"\n.nh\n.ad l\n.SH NAME\n",
          out);
    print_text(out, name);
    print_line(out, " \\- ", summary, "");
}

static void print_terms(FILE *out, const char *heading, const manual_term *terms) {
    fprintf(out, ".SH %s\n", heading);
    for (; terms->name; terms++) {
        print_line(out, ".TP\n\\fB", terms->name, "\\fR");
        print_line(out, "", terms->meaning, "");
    }
}

static void print_option(FILE *out, const option_spec *option) {
    fputs(".TP\n\\fB\\-\\-", out);
    print_text(out, option->name);
    print_line(out, option->value ? " \\fI" : "", option->value ? option->value : "", "\\fR");
    print_line(out, "", option->help, "");
}

void man_print_command(FILE *out, const command *entry) {
    char *name = man_page_name(entry);
    print_head(out, name, entry->summary);
    free(name);
    print_line(out, ".SH SYNOPSIS\n\\fB", entry->name, "\\fR");
    if (entry->operands && *entry->operands)
        print_line(out, "\\fI", entry->operands, "\\fR");
    print_line(out, "[\\fIOPTION\\fR]...\n.SH DESCRIPTION\n", entry->summary, ".");
    if (entry->details)
        print_line(out, details_are_laid_out(entry) ? ".PP\n.nf\n" : ".PP\n", entry->details,
                   "\n.fi");
    fputs(".SH OPTIONS\n", out);
    for (const option_spec *option = entry->options; option && option->name; option++)
        print_option(out, option);
    print_option(out, &(option_spec){"help", NULL, "Show the help"});
    print_terms(out, "EXIT STATUS", exit_statuses);
    print_line(out, ".SH EXAMPLE\n.EX\n", entry->example, "\n.EE");
    fputs(".SH SEE ALSO\n.BR " TOOL_NAME " (1)\n", out);
}

void man_print_overview(FILE *out, const command *const *commands) {
    print_head(out, TOOL_NAME, TOOL_SUMMARY);
    fputs(".SH SYNOPSIS\n\\fB" TOOL_NAME "\\fR \\fICOMMAND\\fR [\\fIOPTION\\fR]...\n"
          ".SH DESCRIPTION\n" TOOL_SUMMARY ".\nA topology file describes the network. Each "
          "command, and each daemon, has a page of its own.\n.SH COMMANDS\n",
          out);
    for (; *commands; commands++) {
        char *page = man_page_name(*commands);
        print_line(out, ".TP\n\\fB", page, "\\fR(1)");
        print_line(out, "", (*commands)->summary, "");
        free(page);
    }
    print_terms(out, "EXIT STATUS", exit_statuses);
    print_terms(out, "ENVIRONMENT", environment_variables);
    print_terms(out, "FILES",
                (const manual_term[]){{"/usr/share/bilayer/topologies", "Networks to start from"},
                                      {"/usr/share/doc/bilayer", "The manual"},
                                      {0}});
    print_line(out, ".SH EXAMPLE\n.EX\n",
               "bilayer run /usr/share/bilayer/topologies/single-relay.yaml", "\n.EE");
}
