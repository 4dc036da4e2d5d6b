#include "manual/manual.h"

#include <string.h>

// The same for any set of commands: it works from the three tables before it.
static const char logic[] =
    "    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}\n"
    "    local typed=${COMP_WORDS[0]##*/} used=1 name words=\n"
    "    while [[ ! ${switches[$typed]} ]] && ((used < COMP_CWORD)); do\n"
    "        typed+=\" ${COMP_WORDS[used++]}\"\n"
    "    done\n"
    "    if [[ $current == = ]]; then\n"
    "        current=\n"
    "    elif [[ $previous == = ]]; then\n"
    "        previous=${COMP_WORDS[COMP_CWORD - 2]}\n"
    "    fi\n"
    "    if [[ ! ${switches[$typed]} ]]; then\n"
    "        for name in \"${!switches[@]}\"; do\n"
    "            [[ $name == \"$typed \"* ]] || continue\n"
    "            name=${name#\"$typed \"}\n"
    "            [[ \"$words \" == *\" ${name%% *} \"* ]] || words+=\" ${name%% *}\"\n"
    "        done\n"
    "    elif [[ ${choices[$typed $previous]} ]]; then\n"
    "        words=${choices[$typed $previous]}\n"
    "    elif [[ $current == -* && \" ${valued[$typed]} \" != *\" $previous \"* ]]; then\n"
    "        words=\"${switches[$typed]} ${valued[$typed]}\"\n"
    "    fi\n"
    "    mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$current\")\n"
    "}\n"
    "# Where the function offers nothing, bash offers file names.\n"
    "complete -o default -F _bilayer " TOOL_NAME;

static void print_options(FILE *out, const command *const *commands, bool valued) {
    fprintf(out, "    local -A %s=(\n", valued ? "valued" : "switches");
    for (; *commands; commands++) {
        fprintf(out, "        ['%s']='%s", (*commands)->name, valued ? "" : "--help");
        for (const option_spec *option = (*commands)->options; option && option->name; option++)
            if ((option->value != NULL) == valued)
                fprintf(out, " --%s", option->name);
        fputs("'\n", out);
    }
    fputs("    )\n", out);
}

// Such as "alist|qc"; capitals stand for something that the user makes up.
static bool lists_choices(const char *value) {
    return value && strchr(value, '|') &&
           !value[strspn(value, "abcdefghijklmnopqrstuvwxyz0123456789-|")];
}

static void print_choices(FILE *out, const command *entry) {
    for (const option_spec *option = entry->options; option && option->name; option++) {
        if (!lists_choices(option->value))
            continue;
        fprintf(out, "        ['%s --%s']='", entry->name, option->name);
        for (const char *c = option->value; *c; c++)
            fputc(*c == '|' ? ' ' : *c, out);
        fputs("'\n", out);
    }
}

void completion_print(FILE *out, const command *const *commands) {
    fputs("# shellcheck shell=bash\n# Made from the programs' option tables.\n_bilayer() {\n", out);
    print_options(out, commands, false);
    print_options(out, commands, true);
    fputs("    local -A choices=(\n", out);
    for (const command *const *entry = commands; *entry; entry++)
        print_choices(out, *entry);
    fprintf(out, "    )\n%s", logic);
    for (; *commands; commands++)
        if (!strchr((*commands)->name, ' '))
            fprintf(out, " %s", (*commands)->name);
    fputc('\n', out);
}
