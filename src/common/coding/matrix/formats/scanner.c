#include "coding/matrix/formats/scanner.h"

#include "base/text.h"

#include <math.h>
#include <string.h>

static size_t separator_size(const char *at) {
    if (*at == ' ' || *at == '\t' || *at == ',' || *at == ';' || *at == '\f' || *at == '"' ||
        *at == '[' || *at == ']' || *at == '{' || *at == '}')
        return 1;
    return at[0] == '\xc2' && at[1] == '\xa0' ? 2 : 0; // a no-break space, as from a web page
}

static bool ends_line(char c) {
    return c == '\0' || c == '\n' || c == '#' || c == '%';
}

size_t scanner_word_size(const char *word) {
    size_t size = 0;
    while (!ends_line(word[size]) && !separator_size(word + size))
        size++;
    return size;
}

bool scanner_has_word(matrix_scanner *self) {
    while (separator_size(self->at))
        self->at += separator_size(self->at);
    return !ends_line(*self->at);
}

bool scanner_seek_word(matrix_scanner *self) {
    matrix_scanner ahead = *self;
    while (!scanner_has_word(&ahead)) {
        while (*ahead.at && *ahead.at != '\n')
            ahead.at++;
        if (!*ahead.at++)
            return false;
        ahead.line++;
    }
    *self = ahead;
    return true;
}

bool scanner_next_line(matrix_scanner *self) {
    self->at += strcspn(self->at, "\n");
    return scanner_seek_word(self);
}

bool scanner_has_later_line(const matrix_scanner *self) {
    matrix_scanner ahead = *self;
    return scanner_next_line(&ahead);
}

bool scanner_line_is(matrix_scanner line, size_t words, int64_t *first) {
    char word[SCANNER_WORD_SIZE];
    bool fits = scanner_words_left(&line) == words;
    scanner_word(&line, word);
    return fits && matrix_whole_number(word, first);
}

size_t scanner_words_left(const matrix_scanner *self) {
    size_t count = 0;
    for (matrix_scanner ahead = *self; scanner_has_word(&ahead); count++)
        ahead.at += scanner_word_size(ahead.at);
    return count;
}

void scanner_copy_word(char word[SCANNER_WORD_SIZE], const char *from, size_t size) {
    size_t kept = size < SCANNER_WORD_SIZE ? size : SCANNER_WORD_SIZE - 1;
    memcpy(word, from, kept);
    word[kept] = '\0';
    if (kept < size)
        word[kept - 1] = '~';
}

void scanner_word(matrix_scanner *self, char word[SCANNER_WORD_SIZE]) {
    size_t size = scanner_has_word(self) ? scanner_word_size(self->at) : 0;
    scanner_copy_word(word, self->at, size);
    self->at += size;
}

bool matrix_whole_number(const char *word, int64_t *value) {
    const char *digits = word + (*word == '-'), *end = digits;
    int64_t plain = 0;
    for (; *end >= '0' && *end <= '9' && end < digits + 15; end++)
        plain = 10 * plain + (*end - '0');
    if (end > digits && !*end) { // nearly always, and many times faster than text_number
        *value = digits == word ? plain : -plain;
        return true;
    }
    double number;
    if (!text_number(word, NULL, &number) || number != floor(number))
        return false;
    *value = (int64_t)fmax(fmin(number, 0x1p62), -0x1p62);
    return true;
}

bool scanner_number(matrix_scanner *self, const char *what, uint32_t low, uint32_t high,
                    uint32_t *value) {
    char word[SCANNER_WORD_SIZE];
    int64_t number;
    scanner_word(self, word);
    if (!*word)
        return scanner_fail(self, "%s is missing; add it", what);
    if (!matrix_whole_number(word, &number))
        return scanner_fail(self,
                            "expected %s, not '%.40s'; write a whole number, or start a "
                            "comment with #",
                            what, word);
    if (number < low || number > high)
        return scanner_fail(self, "%s is %.40s, outside its limits; it must be from %u to %u", what,
                            word, low, high);
    *value = (uint32_t)number;
    return true;
}
