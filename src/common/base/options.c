#include "base/options.h"

#include "base/cpu.h"
#include "base/file.h"
#include "base/log.h"
#include "base/memory.h"
#include "base/text.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <string.h>

typedef struct {
    const char *name; // NULL for an operand
    const char *value;
} argument;

struct arguments {
    const command *self;
    argument *items;
    size_t count;
};

static const option_spec *find_option(const command *self, const char *name, size_t length) {
    for (const option_spec *option = self->options; option && option->name; option++)
        if (strlen(option->name) == length && strncmp(option->name, name, length) == 0)
            return option;
    return NULL;
}

static bool refuse_option(const command *self, const char *word, failure *why) {
    const char *names[64] = {0};
    for (size_t i = 0; self->options && self->options[i].name && i + 1 < COUNT_OF(names); i++)
        names[i] = self->options[i].name;
    const char *meant = text_suggest(word + strspn(word, "-"), names);
    if (meant)
        return fail_input(why, "unknown option %s; did you mean --%s?", word, meant);
    return fail_input(why, "unknown option %s; see '%s --help'", word, self->name);
}

static bool is_option(const char *word) {
    return word[0] == '-' && word[1] && !isdigit((unsigned char)word[1]) && word[1] != '.';
}

static bool parse(arguments *given, int count, char **words, failure *why) {
    const command *self = given->self;
    bool options_ended = false;
    for (int i = 0; i < count; i++) {
        const char *word = words[i];
        if (options_ended || !is_option(word)) {
            given->items[given->count++] = (argument){NULL, word};
            continue;
        }
        if (strcmp(word, "--") == 0) {
            options_ended = true;
            continue;
        }
        size_t length = strcspn(word + 2, "=");
        const option_spec *option = word[1] == '-' ? find_option(self, word + 2, length) : NULL;
        if (!option)
            return refuse_option(self, word, why);
        const char *value = word[2 + length] ? word + 3 + length : NULL;
        if (value && !option->value)
            return fail_input(why, "--%s takes no value", option->name);
        if (!value && option->value && i + 1 == count)
            return fail_input(why, "--%s needs a value: %s", option->name, option->value);
        if (!value)
            value = option->value ? words[++i] : "";
        given->items[given->count++] = (argument){option->name, value};
    }
    if (arguments_operand_count(given) < self->min_operands)
        return fail_input(why, "missing %s; for example: %s", self->operands, self->example);
    const char *extra = arguments_operand(given, self->max_operands);
    return !extra || fail_input(why, "unexpected '%s'; see '%s --help'", extra, self->name);
}

void command_print_help(const command *self, FILE *out) {
    bool operands = self->operands && *self->operands;
    fprintf(out, "Usage: %s%s%s [OPTION]...\n\n%s\n", self->name, operands ? " " : "",
            operands ? self->operands : "", self->summary);
    if (self->details)
        fprintf(out, "\n%s\n", self->details);
    fputs("\nOptions:\n", out);
    for (const option_spec *option = self->options; option && option->name; option++) {
        int width = fprintf(out, "  --%s %s", option->name, option->value ? option->value : "");
        fprintf(out, "%*s %s\n", width < 25 ? 25 - width : 0, "", option->help);
    }
    fprintf(out, "  %-23s Show this help\n\nExample:\n  %s\n", "--help", self->example);
}

int command_main(const command *self, int count, char **words) {
    file_fill_standard_streams();
    for (int i = 0; i < count && strcmp(words[i], "--") != 0; i++) {
        if (strcmp(words[i], "--help") == 0 || strcmp(words[i], "-h") == 0) {
            command_print_help(self, stdout);
            return STATUS_OK;
        }
        if (i == 0 && strcmp(words[i], "--version") == 0) {
            puts("bilayer " BILAYER_VERSION);
            return STATUS_OK;
        }
    }
    failure why = {0};
    arguments given = {self, NEW_ARRAY(argument, (size_t)count), 0};
    bool done =
        parse(&given, count, words, &why) && cpu_check_environment(&why) && self->run(&given, &why);
    free(given.items);
    if ((fflush(stdout) != 0 || ferror(stdout)) && done)
        done = fail_run(&why, "cannot write to standard output: %s", strerror(errno));
    return done ? STATUS_OK : log_failure(&why);
}

const char *arguments_nth(const arguments *given, const char *name, size_t index) {
    for (size_t i = 0; i < given->count; i++) {
        const char *own = given->items[i].name;
        if ((own && name ? strcmp(own, name) == 0 : own == name) && index-- == 0)
            return given->items[i].value;
    }
    return NULL;
}

static size_t count_uses(const arguments *given, const char *name) {
    size_t uses = 0;
    while (arguments_nth(given, name, uses))
        uses++;
    return uses;
}

size_t arguments_operand_count(const arguments *given) {
    return count_uses(given, NULL);
}

const char *arguments_operand(const arguments *given, size_t index) {
    return arguments_nth(given, NULL, index);
}

bool arguments_has(const arguments *given, const char *name) {
    return arguments_nth(given, name, 0) != NULL;
}

const char *arguments_text(const arguments *given, const char *name) {
    size_t uses = count_uses(given, name);
    return uses ? arguments_nth(given, name, uses - 1) : NULL;
}

bool arguments_require(const arguments *given, const char *name, const char **value, failure *why) {
    *value = arguments_text(given, name);
    return *value ||
           fail_input(why, "--%s is required; for example: %s", name, given->self->example);
}

bool arguments_count(const arguments *given, const char *name, uint64_t low, uint64_t high,
                     uint64_t *value, failure *why) {
    const char *text = arguments_text(given, name);
    if (text && !(text_count(text, value) && *value >= low && *value <= high))
        return fail_input(why,
                          "--%s takes a whole number from %" PRIu64 " to %" PRIu64 ", not '%s'",
                          name, low, high, text);
    return true;
}

bool arguments_number(const arguments *given, const char *name, double low, double high,
                      double *value, failure *why) {
    const char *text = arguments_text(given, name);
    if (text && !(text_number(text, NULL, value) && *value >= low && *value <= high))
        return fail_input(why, "--%s takes a number from %g to %g, not '%s'", name, low, high,
                          text);
    return true;
}

bool arguments_numbers(const arguments *given, const char *name, const char *unit, double low,
                       double high, double *values, size_t *count, failure *why) {
    const char *text = arguments_text(given, name);
    char *copy = text ? string_copy(text) : NULL;
    size_t room = *count;
    bool good = true;
    *count = 0;
    for (char *rest = copy; rest && good; ++*count)
        good = *count < room && text_number(strsep(&rest, ","), unit, &values[*count]) &&
               values[*count] >= low && values[*count] <= high;
    free(copy);
    return good || fail_input(why,
                              "--%s takes at most %zu numbers from %g to %g, with a comma between "
                              "them and a point for decimals, not '%s'",
                              name, room, low, high, text);
}
