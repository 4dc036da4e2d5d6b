#include "base/text.h"

#include "base/file.h"
#include "base/memory.h"

#include <ctype.h>
#include <errno.h>
#include <iconv.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

// The encoding that the first bytes show, and the size of its mark.
static const char *detect_encoding(const unsigned char *bytes, size_t size, size_t *mark) {
    static const struct {
        const char *bytes, *encoding;
        size_t size;
    } marks[] = {{"\xff\xfe\0\0", "UTF-32LE", 4},
                 {"\0\0\xfe\xff", "UTF-32BE", 4},
                 {"\xff\xfe", "UTF-16LE", 2},
                 {"\xfe\xff", "UTF-16BE", 2},
                 {"\xef\xbb\xbf", "UTF-8", 3}};
    for (size_t i = 0; i < COUNT_OF(marks); i++)
        if (size >= marks[i].size && memcmp(bytes, marks[i].bytes, marks[i].size) == 0) {
            *mark = marks[i].size;
            return marks[i].encoding;
        }
    *mark = 0;
    if (size >= 4 && bytes[0] && !bytes[1] && bytes[2] && !bytes[3])
        return "UTF-16LE";
    if (size >= 4 && !bytes[0] && bytes[1] && !bytes[2] && bytes[3])
        return "UTF-16BE";
    return "UTF-8";
}

// Converts as far as the input is valid.
static bool convert(const char *encoding, char **in, size_t *in_left, char **out, size_t *room) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return false;
    bool whole = iconv(converter, in, in_left, out, room) != (size_t)-1;
    iconv_close(converter);
    return whole;
}

static void convert_legacy_byte(char **in, size_t *in_left, char **out, size_t *room) {
    size_t one = 1;
    if (!convert("CP1252", in, &one, out, room)) {
        ++*in;
        *(*out)++ = '?';
        --*room;
    }
    --*in_left;
}

static void unify_line_ends(char *text) {
    char *to = text;
    for (const char *from = text; *from; from++) {
        if (from[0] == '\r' && from[1] == '\n')
            continue;
        if (from[0] == '\x1a' && !from[1])
            break; // the end-of-file mark of DOS
        *to++ = *from == '\r' ? '\n' : *from;
    }
    *to = '\0';
}

char *text_decode(const char *name, const void *bytes, size_t size, failure *why) {
    size_t mark, room = 3 * size;
    const char *encoding = detect_encoding(bytes, size, &mark);
    char *text = memory_zeroed(room + 1, 1), *out = text, *in = (char *)bytes + mark;
    size_t left = size - mark;
    bool valid = !(strcmp(encoding, "UTF-8") == 0 && memchr(in, 0, left));
    while (valid && left && !convert(encoding, &in, &left, &out, &room)) {
        valid = strcmp(encoding, "UTF-8") == 0;
        if (valid)
            convert_legacy_byte(&in, &left, &out, &room);
    }
    if (!valid || strlen(text) != (size_t)(out - text)) {
        fail_input(why, "%s is not a text file, or is damaged; save it as UTF-8 text", name);
        free(text);
        return NULL;
    }
    unify_line_ends(text);
    return text;
}

char *text_read(const char *path, size_t limit, failure *why) {
    size_t size;
    char *bytes = file_read(path, limit, &size, why);
    char *text = bytes ? text_decode(path, bytes, size, why) : NULL;
    free(bytes);
    return text;
}

static bool skip(const char **text, const char *prefix) {
    size_t length = strlen(prefix);
    bool found = strncasecmp(*text, prefix, length) == 0;
    *text += found ? length : 0;
    return found;
}

static void skip_blanks(const char **text) {
    while (skip(text, " ") || skip(text, "\t") || skip(text, "\u00a0") || skip(text, "\u202f") ||
           skip(text, "\u2009"))
        continue;
}

enum { NUMBER_SIZE = 128 };

// Each is 10^power of its family's first. "MB/s" has always been read as bits, but "kB/s" is not.
// "kbps" and its kin are left out: tc reads them as bytes a
// second, and most people as bits.
static const struct {
    const char *family, *spellings;
    int power;
} units[] = {
    {"s", " s sec secs ", 0},
    {"s", " ms msec msecs ", -3},
    {"s", " us usec usecs \u00b5s \u03bcs ", -6},
    {"s", " ns nsec ", -9},
    {"b/s", " b/s bit bit/s ", 0},
    {"b/s", " kb/s kbit kbit/s ", 3},
    {"b/s", " mb/s mbit mbit/s ", 6},
    {"b/s", " gb/s gbit gbit/s ", 9},
};

// The row of the unit that starts the text, or -1.
static int skip_unit(const char **text) {
    char word[16];
    size_t length = strcspn(*text, " \t");
    snprintf(word, sizeof word, " %.*s ", length < 12 ? (int)length : 12, *text);
    for (size_t i = 0; length && i < COUNT_OF(units); i++)
        if (strcasestr(units[i].spellings, word)) {
            *text += length;
            return (int)i;
        }
    return -1;
}

// The power of ten that turns a number with the text's unit into one of `unit`.
static bool read_unit(const char **text, const char *unit, int *power) {
    bool has_bytes = strstr(*text, "B/s") && strncmp(*text, "MB/s", 4) != 0;
    const char *rest = *text, *wanted = unit;
    int typed = has_bytes ? -1 : skip_unit(&rest), own = typed < 0 ? -1 : skip_unit(&wanted);
    if (own >= 0 && strcmp(units[own].family, units[typed].family) == 0) {
        *power = units[typed].power - units[own].power;
        *text = rest;
        return true;
    }
    *power = *unit == '%' ? -2 : 0;
    return skip(text, unit);
}

// Rewrites a number in the form that strtod reads. A unit moves its exponent, so that "0.1%" is
// exactly what "0.001" is.
static bool plain_number(const char *text, const char *unit, char plain[NUMBER_SIZE]) {
    size_t length = 0;
    skip_blanks(&text);
    while (length + 1 < NUMBER_SIZE) {
        bool after_digit = length && isdigit((unsigned char)plain[length - 1]);
        if (skip(&text, "\u2212") || skip(&text, "\u2013") || skip(&text, "\u2011"))
            plain[length++] = '-';
        else if (*text == '_' && after_digit && isdigit((unsigned char)text[1]))
            text++;
        else if (*text && strchr("0123456789+-.eE", *text))
            plain[length++] = *text++;
        else
            break;
    }
    plain[length] = '\0';
    skip_blanks(&text);
    int power = 0;
    if (!unit || !*text || !read_unit(&text, unit, &power))
        return length > 0 && !*text;
    skip_blanks(&text);
    if (!length || *text || !power)
        return length > 0 && !*text;
    char *mark = plain + strcspn(plain, "eE"), *end = mark;
    long exponent = *mark ? strtol(mark + 1, &end, 10) : 0;
    if (*end || (*mark && end == mark + 1) || exponent < -999 || exponent > 999)
        return false;
    size_t room = NUMBER_SIZE - (size_t)(mark - plain);
    return (size_t)snprintf(mark, room, "e%ld", exponent + power) < room;
}

bool text_number(const char *text, const char *unit, double *value) {
    char plain[NUMBER_SIZE], *end;
    if (!plain_number(text, unit, plain))
        return false;
    double number = strtod(plain, &end);
    if (*end || !isfinite(number))
        return false;
    *value = number;
    return true;
}

bool text_count(const char *text, uint64_t *value) {
    char plain[NUMBER_SIZE];
    if (plain_number(text, NULL, plain) && !plain[strspn(plain, "0123456789")]) {
        errno = 0;
        uint64_t whole = strtoull(plain, NULL, 10);
        if (!errno)
            *value = whole;
        return !errno;
    }
    double number;
    if (!text_number(text, NULL, &number) || number < 0 || number > 0x1p53 ||
        number != floor(number))
        return false;
    *value = (uint64_t)number;
    return true;
}

enum { LONGEST_WORD = 64 };

static size_t edit_distance(const char *a, const char *b) {
    size_t row[LONGEST_WORD + 1], length = strnlen(b, LONGEST_WORD);
    for (size_t j = 0; j <= length; j++)
        row[j] = j;
    for (size_t i = 0; a[i] && i < LONGEST_WORD; i++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= length; j++) {
            size_t best =
                diagonal + (tolower((unsigned char)a[i]) != tolower((unsigned char)b[j - 1]));
            diagonal = row[j];
            best = row[j] + 1 < best ? row[j] + 1 : best;
            row[j] = row[j - 1] + 1 < best ? row[j - 1] + 1 : best;
        }
    }
    return row[length];
}

const char *text_suggest(const char *word, const char *const *words) {
    const char *nearest = NULL;
    size_t length = strlen(word), least = length < 4 ? 2 : 3;
    for (; *words; words++) {
        size_t distance = edit_distance(word, *words);
        if (distance > 1 && length >= 3 && strncasecmp(word, *words, length) == 0)
            distance = 1;
        if (distance < least) {
            least = distance;
            nearest = *words;
        }
    }
    return nearest;
}
