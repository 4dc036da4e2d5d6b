#include "cli/report/escape.h"

#include "base/memory.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

void put_markup(FILE *out, const char *text) {
    for (const unsigned char *c = (const unsigned char *)text; *c; c++)
        if (strchr("<>&\"'", *c))
            fprintf(out, "&#%d;", *c);
        else
            fputc(*c < ' ' && *c != '\n' ? '?' : *c, out); // XML has no control characters
}

void put_csv_text(FILE *out, const char *text) {
    // A spreadsheet would run a cell that starts like a formula.
    bool formula = *text && strchr("=+-@\t\r", *text), quoted = strpbrk(text, ",;\"\n\r\t");
    fprintf(out, "%s%s", quoted ? "\"" : "", formula ? "'" : "");
    for (; *text; text++)
        fprintf(out, *text == '"' ? "\"%c" : "%c", *text);
    fputs(quoted ? "\"" : "", out);
}

void put_csv_number(FILE *out, double value) {
    fputc(',', out);
    if (isfinite(value))
        fprintf(out, "%.10g", value);
}

void put_url(FILE *out, const char *text) {
    for (const unsigned char *c = (const unsigned char *)text; *c; c++)
        fprintf(out, isalnum(*c) || strchr("-._=,/:", *c) ? "%c" : "%%%02X", *c);
}

char *daemon_host_word(const char *text) {
    const char *c = text;
    while (*c && (isalnum((unsigned char)*c) || strchr("-._=,/:+", *c)))
        c++;
    if (*text && !*c)
        return string_copy(text);
    draft_text word;
    FILE *out = draft_open(&word);
    fputc('\'', out);
    for (c = text; *c; c++)
        fprintf(out, *c == '\'' ? "'\\'%c" : "%c", *c);
    fputc('\'', out);
    return draft_close(&word);
}

FILE *draft_open(draft_text *self) {
    self->out = open_memstream(&self->text, &self->size);
    if (!self->out)
        abort(); // only for want of memory
    return self->out;
}

char *draft_close(draft_text *self) {
    fclose(self->out);
    return self->text;
}
