#include "coding/matrix/formats/doubts.h"

#include "base/memory.h"
#include "coding/matrix/formats/formats.h"

#include <string.h>

static const double MOST_RANK_WORK = 0x1p36; // columns^2 * rows: a few tenths of a second

// Keeps one reduced row for each column in which a row starts.
static uint32_t rank_of(const qc_matrix *matrix) {
    size_t words = (matrix->columns + 63) / 64;
    uint64_t *kept = NEW_ARRAY(uint64_t, matrix->columns * words),
             *row = NEW_ARRAY(uint64_t, words);
    uint32_t rank = 0;
    for (uint32_t r = 0; r < matrix->rows && rank < matrix->columns; r++) {
        for (uint32_t e = matrix->row_start[r]; e < matrix->row_start[r + 1]; e++)
            row[matrix->edges[e].column / 64] ^= UINT64_C(1) << matrix->edges[e].column % 64;
        for (size_t word = 0; word < words; word++)
            while (row[word]) {
                uint64_t *pivot = kept + (64 * word + (size_t)__builtin_ctzll(row[word])) * words;
                if (!pivot[word]) {
                    memcpy(pivot, row, words * sizeof *row);
                    rank++;
                }
                for (size_t i = word; i < words; i++)
                    row[i] ^= pivot[i];
            }
    }
    free(kept);
    free(row);
    return rank;
}

// Both readings have one rank. As it stands, the matrix is a code only if the rank is below the
// number of columns; transposed, that shortfall is the number of redundant checks. Designed codes
// have few of those (15% in the code of 10GBASE-T), so a shortfall of a third decides.
bool matrix_seems_transposed(const qc_matrix *tall, matrix_source *source) {
    uint32_t rows = tall->rows, columns = tall->columns;
    bool is_ranked = (double)columns * columns * rows <= MOST_RANK_WORK;
    uint32_t rank = is_ranked ? rank_of(tall) : columns;
    bool is_transposed = 3 * (columns - rank) < columns;
    const char *advice = source->text.at ? "; a line '" MATRIX_MARK
                                           " columns-first' (as it stands) or '" MATRIX_MARK
                                           " rows-first' (transposed) settles it"
                                         : "; if that is wrong, save it as text, with the mark "
                                           "columns-first or rows-first";
    if (rank == columns) {
        source_notice(source,
                      string_format("read as rows first (transposed), with n %u and %u checks; "
                                    "as it stands it has n %u and %u checks%s",
                                    rows, columns, columns, rows, advice));
        source->notices.is_certain[source->notices.count - 1] = is_ranked;
        return true;
    }
    uint32_t n[] = {columns, rows};
    source_notice(source,
                  string_format("as it stands this is a code with n %u, k %u, and transposed it "
                                "has n %u, k %u. It is read as n %u, k %u%s",
                                columns, columns - rank, rows, rows - rank, n[is_transposed],
                                n[is_transposed] - rank, advice));
    return is_transposed;
}

// Whether each row has a column to itself; `is_in_front` if those are the first columns.
static bool holds_identity(const qc_matrix *matrix, bool *is_in_front) {
    uint8_t *degrees = NEW_ARRAY(uint8_t, matrix->columns);
    for (uint32_t e = 0; e < matrix->row_start[matrix->rows]; e++)
        degrees[matrix->edges[e].column] += degrees[matrix->edges[e].column] < 2;
    bool holds = *is_in_front = true;
    for (uint32_t row = 0; holds && row < matrix->rows; row++) {
        uint32_t e = matrix->row_start[row], end = matrix->row_start[row + 1];
        while (e < end && degrees[matrix->edges[e].column] != 1)
            e++;
        holds = e < end;
        *is_in_front = *is_in_front && holds && matrix->edges[e].column == row;
    }
    free(degrees);
    return holds;
}

// A textbook's H is dense and holds an identity too, so a small matrix counts only as [I P] with
// more than half as many rows as columns.
void matrix_doubt_generator(const qc_matrix *matrix, matrix_source *source) {
    enum { SMALL_COLUMNS = 32, DENSE_PERCENT = 15, DENSE_DEGREE = 12 };
    double degree = (double)matrix->row_start[matrix->rows] / matrix->rows;
    double percent = 100 * degree / matrix->columns;
    bool is_small = matrix->columns <= SMALL_COLUMNS, is_in_front;
    bool is_systematic = matrix->z == 1 && holds_identity(matrix, &is_in_front) &&
                         (!is_small || (is_in_front && 2 * matrix->rows > matrix->columns));
    bool is_dense = !is_small && percent / matrix->z > DENSE_PERCENT && degree >= DENSE_DEGREE;
    if (is_systematic || is_dense)
        source_notice(source,
                      string_format("this may be a generator matrix G: it %s, and %.0f%% of it "
                                    "is ones. It is read as the parity-check matrix H; if it "
                                    "is G, give H instead. A dense H decodes badly",
                                    is_systematic ? "holds an identity matrix" : "is dense",
                                    percent / matrix->z));
}
