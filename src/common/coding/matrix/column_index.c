#include "coding/matrix/column_index.h"

#include "base/memory.h"

column_index column_index_create(const qc_matrix *matrix, uint32_t rows) {
    uint32_t count = matrix->row_start[rows];
    column_index self = {NEW_ARRAY(uint32_t, (size_t)matrix->columns + 1),
                         NEW_ARRAY(uint32_t, count), NEW_ARRAY(uint32_t, count)};
    for (uint32_t e = 0; e < count; e++)
        self.start[matrix->edges[e].column]++;
    for (uint32_t column = 0; column < matrix->columns; column++)
        self.start[column + 1] += self.start[column];
    for (uint32_t row = rows; row--;) {
        for (uint32_t e = matrix->row_start[row + 1]; e-- > matrix->row_start[row];) {
            self.edges[--self.start[matrix->edges[e].column]] = e;
            self.row_of[e] = row;
        }
    }
    return self;
}

void column_index_release(column_index *self) {
    free(self->start);
    free(self->edges);
    free(self->row_of);
}
