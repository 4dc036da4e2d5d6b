#include "radio/channel/trace/link_column.h"

#include "base/memory.h"

#include <string.h>

enum { MOST_LINKS = 64 };

struct column_values {
    bool is_named; // "node", "link" and the like
    bool ruled_out;
    char first[CELL_SIZE], other[CELL_SIZE], last[CELL_SIZE];
    size_t rows, rows_of_first;
};

column_values *link_column_start(const trace_layout *layout) {
    column_values *all = NEW_ARRAY(column_values, layout->header.count + 1);
    for (size_t i = 0; i < layout->header.count; i++) {
        all[i].is_named = csv_is_word(layout->header.cells[i],
                                      WORDS("node", "nodeid", "link", "linkid", "relay", "receiver",
                                            "sender", "rx", "tx", "from", "to", "src", "dst", "ue",
                                            "ueid", "rnti", "user", "device", "peer", "antenna"));
        all[i].ruled_out = i == layout->column;
    }
    return all;
}

// A column with no telling name counts only if it holds words, which change in every row.
void link_column_add_row(column_values *all, const trace_layout *layout, const csv_row *row) {
    for (size_t i = 0; i < layout->header.count; i++) {
        column_values *self = &all[i];
        const char *cell = csv_cell(row, i);
        if (self->ruled_out)
            continue;
        double number;
        size_t size = strlen(cell) + 1;
        self->ruled_out =
            !*cell ||
            (!self->is_named && (strcmp(cell, self->last) == 0 || csv_number(cell, NULL, &number)));
        if (!self->rows++)
            memcpy(self->first, cell, size);
        if (strcmp(cell, self->first) == 0)
            self->rows_of_first++;
        else if (!*self->other)
            memcpy(self->other, cell, size);
        memcpy(self->last, cell, size);
    }
}

char *link_column_warning(const column_values *all, const trace_layout *layout) {
    for (size_t i = 0; i < layout->header.count; i++) {
        const column_values *self = &all[i];
        bool takes_turns =
            self->rows_of_first > 1 && self->rows_of_first * MOST_LINKS >= self->rows;
        if (!self->ruled_out && *self->other && (self->is_named || takes_turns))
            return string_format("%s: the column '%s' has rows of '%s' and of '%s', and all count "
                                 "as this link's; to pick some, write "
                                 "'trace: {file: ..., where: {%s: %s}}'",
                                 layout->origin, layout->header.cells[i], self->first, self->other,
                                 layout->header.cells[i], self->first);
    }
    return NULL;
}
