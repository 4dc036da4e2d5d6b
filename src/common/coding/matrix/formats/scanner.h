// The words of a matrix file, line by line. Blanks, commas, semicolons, quotes, and square and
// curly brackets separate them, and '#' or '%' starts a comment.
#pragma once
#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

typedef struct {
    const char *origin;
    const char *at;
    size_t line; // of `at`, from 1
    failure *why;
} matrix_scanner;

enum { SCANNER_WORD_SIZE = 256 };

// Bad input at the scanner's line; false.
#define scanner_fail(scanner, ...) (fail_input((scanner)->why, __VA_ARGS__), scanner_blame(scanner))
// Puts the scanner's line before a failure that is set already; false.
#define scanner_blame(scanner) \
    fail_within((scanner)->why, "%s:%zu", (scanner)->origin, (scanner)->line)

// Whether the line has another word.
bool scanner_has_word(matrix_scanner *self);
// Goes to the next word on any line. At the end of the text it stays on the last line with words.
bool scanner_seek_word(matrix_scanner *self);
bool scanner_has_later_line(const matrix_scanner *self); // one with words
size_t scanner_words_left(const matrix_scanner *self);   // on this line
// The line's next word, or "". An over-long word is cut, and ends in '~'.
void scanner_word(matrix_scanner *self, char word[SCANNER_WORD_SIZE]);
size_t scanner_word_size(const char *word);
void scanner_copy_word(char word[SCANNER_WORD_SIZE], const char *from, size_t size); // cut likewise
// Whether the line has exactly this many words, and starts with a whole number, which it gives.
bool scanner_line_is(matrix_scanner line, size_t words, int64_t *first);
// Goes to the first word of the next line that has one.
bool scanner_next_line(matrix_scanner *self);
// A whole number, however it is spelled: 3, 3.0 or 3e+00.
bool matrix_whole_number(const char *word, int64_t *value);
// The line's next word, which must be a whole number within the bounds. `what` is for messages.
bool scanner_number(matrix_scanner *self, const char *what, uint32_t low, uint32_t high,
                    uint32_t *value);
