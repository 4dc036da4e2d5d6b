// The rows and cells of a CSV text.
#pragma once
#include <stdbool.h>
#include <stddef.h>

enum { CELL_SIZE = 128, MAX_CELLS = 1024 };

// Too large for a thread's stack.
typedef struct {
    char cells[MAX_CELLS][CELL_SIZE]; // without quotes and outer blanks
    size_t count;                     // up to the last cell that is not empty
    size_t width;                     // with the empty ones at the end
    const char *end;                  // the start of the next row
    bool unclosed;                    // a quoted cell ran to the end of the text
} csv_row;

const char *csv_next_line(const char *line);
// The separator '\n' makes the line one cell, and ' ' stands for any run of blanks.
void csv_split(const char *line, char separator, csv_row *row);
const char *csv_cell(const csv_row *row, size_t column); // "" past the last
// Makes one cell of this one and the next, with a blank between them.
void csv_join_cells(csv_row *row, size_t column);
// Empty rows and comments. A spreadsheet's error value, such as #N/A, is neither.
bool csv_is_skipped(const char *line);
// As text_number, and also with a decimal comma.
bool csv_number(const char *cell, const char *unit, double *value);
// Whether the cell has one of these lower-case words (NULL-ended), as "dlSnr (dB)" has "snr".
bool csv_has_word(const char *cell, const char *const *words);
// Whether the cell's letters and digits, in lower case, are one of these words.
bool csv_is_word(const char *cell, const char *const *words);

#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})
