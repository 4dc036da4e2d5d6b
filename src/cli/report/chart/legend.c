// The legend stands below the plot, where it can hide no data.
#include "cli/report/chart/line_style.h"

#include "base/memory.h"
#include "cli/report/escape.h"

#include <math.h>
#include <string.h>

enum { LEFT = 24, SAMPLE = 30, ROW = 19, LETTER = 7, ROOM = CHART_WIDTH - LEFT - 6 };

typedef struct {
    char *text;
    int style;
    const chart_series *like; // NULL for the upper bound
} entry;

static bool starts_letter(char byte) {
    return (byte & 0xc0) != 0x80;
}

static size_t letters(const char *text) {
    size_t count = 0;
    for (; *text; text++)
        count += starts_letter(*text);
    return count;
}

// One entry stands for all the references of a kind. Where there is only one, it can say more.
static bool describe_reference(const chart *owner, const chart_series *series, entry *made) {
    size_t alike = 0;
    for (const chart_series *other = owner->series; other < owner->series + owner->count; other++) {
        if (!other->meaning || strcmp(other->meaning, series->meaning) != 0)
            continue;
        if (other < series)
            return false;
        alike++;
    }
    double x = series->points[0].x;
    *made =
        (entry){alike == 1 && series->vertical
                    ? string_format("%s (%s%.2f dB)", series->meaning, x < 0 ? "−" : "", fabs(x))
                    : string_copy(series->meaning),
                alike == 1 ? series->style : SHARED_STYLE, series};
    return true;
}

static bool has_bound(const chart *owner) {
    for (const chart_series *series = owner->series; series < owner->series + owner->count;
         series++)
        for (size_t i = 0; owner->y.log && i < series->count; i++)
            if (series->points[i].y == 0 && series->points[i].high > 0)
                return true;
    return false;
}

// Breaks a long text into rows, and returns the middle of the last.
static double put_text(FILE *out, const char *text, double x, double y) {
    size_t most = (ROOM - SAMPLE - 8) / LETTER;
    for (;; y += ROW) {
        size_t end = 0, blank = 0;
        for (size_t seen = 0; text[end] && (seen += starts_letter(text[end])) <= most; end++)
            blank = text[end] == ' ' ? end + 1 : blank;
        end = text[end] && blank ? blank : end;
        char *row = string_format("%.*s", (int)end, text);
        fprintf(out, "<text x=\"%.0f\" y=\"%.1f\" font-size=\"13\">", x, y + 4.5);
        put_markup(out, row);
        fputs("</text>\n", out);
        free(row);
        text += end;
        if (!*text)
            return y;
    }
}

static double put_entry(FILE *out, const entry *item, double x, double y) {
    if (item->like) {
        fprintf(out, "<path d=\"M%.0f %.0fh%d\"", x, y, SAMPLE);
        line_style_put_stroke(out, item->style, item->like->line);
        fputs("/>", out);
    }
    if (!item->like)
        line_style_put_bound(out, item->style, x + SAMPLE / 2.0, y - 4);
    else if (item->like->markers)
        line_style_put_marker(out, item->style, x + SAMPLE / 2.0, y);
    return put_text(out, item->text, x + SAMPLE + 8, y);
}

// Fills the columns one after the other.
static double put_entries(FILE *out, const entry *entries, size_t count, double top) {
    size_t longest = 0;
    for (size_t i = 0; i < count; i++)
        longest = letters(entries[i].text) > longest ? letters(entries[i].text) : longest;
    size_t columns = ROOM / (longest * LETTER + SAMPLE + 14);
    columns = columns < 1 ? 1 : columns > 3 ? 3 : columns;
    size_t rows = (count + columns - 1) / columns, width = ROOM / columns;
    double y = top, bottom = top;
    for (size_t i = 0; i < count; i++) {
        size_t left = LEFT + i / rows * width;
        y = put_entry(out, &entries[i], (double)left, (i % rows ? y : top) + ROW);
        bottom = fmax(bottom, y);
    }
    return bottom + ROW;
}

double legend_put(FILE *out, const chart *owner, double top) {
    entry *entries = NEW_ARRAY(entry, owner->count + 1);
    size_t count = 0;
    const chart_series *end = owner->series + owner->count;
    for (const chart_series *series = owner->series; series < end; series++)
        if (!series->meaning)
            entries[count++] = (entry){string_copy(series->label), series->style, series};
    for (const chart_series *series = owner->series; series < end; series++)
        count += series->meaning && describe_reference(owner, series, &entries[count]);
    if (has_bound(owner))
        entries[count++] = (entry){string_copy("No error seen: upper bound"), SHARED_STYLE, NULL};
    double bottom = put_entries(out, entries, count, top);
    for (size_t i = 0; i < count; i++)
        free(entries[i].text);
    free(entries);
    return bottom;
}
