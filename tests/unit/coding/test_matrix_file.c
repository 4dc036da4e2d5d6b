#include "base/memory.h"
#include "base/text.h"
#include "coding/matrix/formats/matrix_file.h"
#include "support/testing.h"

#include <math.h>
#include <string.h>

// Rows {1 2 4}, {2 3} and {4}; column 5 is in no check.
#define DEGREES "5 3\n2 3\n1 2 1 2 0\n3 2 1\n"
#define COLUMNS "1 0\n1 2\n2 0\n1 3\n0 0\n"
#define ROWS "1 2 4\n2 3 0\n4 0 0\n"
#define ALIST DEGREES COLUMNS ROWS
#define TABLE "3 2 5\n\n0 -1 4\n2 1 -1\n"

static code_graph *read_text(matrix_format format, const char *text, failure *why) {
    char *path = scratch_file(format == MATRIX_QC ? "h.qc" : "h.alist", text);
    code_graph *graph = matrix_file_read(path, NULL, why);
    free(path);
    return graph;
}

static char *convert(const char *text, matrix_format from, matrix_format to) {
    failure why = {0};
    code_graph *graph = read_text(from, text, &why);
    assert_string_equal(why.message, "");
    char *converted = matrix_file_format(graph, to, &why);
    assert_non_null(converted);
    code_graph_destroy(graph);
    return converted;
}

static void check_converts(const char *text, matrix_format from, matrix_format to,
                           const char *expected) {
    char *converted = convert(text, from, to);
    assert_string_equal(converted, expected);
    free(converted);
}

static void check_refused(matrix_format format, const char *const (*cases)[2], size_t count) {
    for (size_t i = 0; i < count; i++) {
        failure why = {0};
        code_graph_destroy(read_text(format, cases[i][0], &why));
        assert_contains(why.message, cases[i][1]);
        assert_int_equal(why.status, STATUS_BAD_INPUT);
    }
}

static void ordinary_alists_read_as_the_clean_one(void **unused) {
    (void)unused;
    const char *const forms[] = {
        ALIST,
        "#from a web page\n% and from MATLAB\n" ALIST "# the end",
        "\ufeff5 3 \r\n\r\n 2 3\r\n1 2 1 2 0\r\n3 2 1\r\n1\r\n1 2\r\n2\r\n1 3\r\n\r\n1 2 4\r\n2 "
        "3\r\n4",
        DEGREES "1\n2\t1\n2\n3\t1\n0\n4\t2\t1\n3\t2\n4\n",
        "5,3,,,\n2,3,,,\n1,2,1,2,0\n3,2,1,,\n" COLUMNS ROWS,
        "5.0e+00\u00a03\n9 9\n1 2 1\n2 0\n3 2\n1\n" COLUMNS ROWS,
        "3 5\n3 2\n3 2 1\n1 2 1 2 0\n" ROWS COLUMNS,
        ALIST "# Positions of the information bits in the codewords:\n2\n0 4 \n",
    };
    for (size_t i = 0; i < COUNT_OF(forms); i++)
        check_converts(forms[i], MATRIX_ALIST, MATRIX_ALIST, ALIST);
    check_converts(ALIST, MATRIX_ALIST, MATRIX_QC,
                   "5 3 1\n\n0 0 -1 0 -1\n-1 0 0 -1 -1\n-1 -1 -1 0 -1\n");
}

static void a_mark_settles_which_side_is_first(void **unused) {
    (void)unused;
    const char *tall = "# bilayer: version 1\n# bilayer: columns-first\n"
                       "3 5\n3 2\n3 2 1\n1 2 1 2 0\n" ROWS COLUMNS;
    check_converts(tall, MATRIX_ALIST, MATRIX_ALIST, tall);
    check_converts("#bilayer: rows-first\n" ALIST, MATRIX_ALIST, MATRIX_ALIST, tall);
}

static void wrong_alists_are_refused_by_name(void **unused) {
    (void)unused;
    const char *const cases[][2] = {
        {"\n# nothing\n", "h.alist:1: the file is empty"},
        {"My code\n" ALIST, "h.alist:1: expected the number of columns, not 'My'"},
        {"5 3 64\n2 3\n", "h.alist:1: three sizes start a non-binary alist"},
        {DEGREES "1 7\n1 3 2 9\n", "h.alist:5: column 1 has degree 1 but lists 2 rows; pairs of an "
                                   "index and a value make a non-binary alist"},
        {"5 3\n1 2 1 2 0\n", "h.alist:2: expected two numbers"},
        {"5 3\n2 3\n1 2 1", "h.alist:3: the file is cut off after 3 of 5 column degrees"},
        {"5 3\n2 3\n1 2 1 2 0 1\n", "h.alist:3: the 5 column degrees end in the middle"},
        {DEGREES COLUMNS "1 2 4\n2", "h.alist:11: the file is cut off at row 2 of 3"},
        {DEGREES "1\n0 1\n" ROWS, "h.alist:6: column 2 has degree 2 but lists 1 rows; give each "
                                  "list one line, and count from 1"},
        {DEGREES COLUMNS "1 2 6\n", "h.alist:10: row 1 lists column 6, past the last of 5"},
        {DEGREES COLUMNS "1 2 2\n", "h.alist:10: row 1 lists column 2 twice"},
        {DEGREES COLUMNS "1 2 -4\n", "h.alist:10: an index is -4"},
        {DEGREES COLUMNS "1 2 4\n2 3\n5\n",
         "h.alist:12: the row and column lists disagree: row 3 lists column 5"},
        {"5 3\n2 3\n1 2 1 2 0\n3 2 0\n" COLUMNS "1 2 4\n2 3\n",
         "h.alist:8: the row and column lists disagree: column 4 lists row 3"},
        {ALIST "1 5\n", "h.alist:13: more lists than the sizes state"},
        {ALIST "2\n0\n", "h.alist:14: the file is cut off after 1 of 2 information positions"},
        {ALIST "1\n0 4\n", "h.alist:14: more than the 1 information positions"},
        {"2 1\n0 0\n0 0\n0\n", "h.alist:4: the code's checks are all empty"},
        {"4000001 3\n", "h.alist:1: the number of columns is 4000001, outside its limits"},
        {"99999999999999999999 3\n", "h.alist:1: the number of columns is 99999999999999999999"},
        {"# bilayer: columns-first\n13 4e6\n1 1\n4e6 4e6 4e6 4e6 4e6 4e6 4e6 4e6 4e6 4e6 4e6 4e6 "
         "4e6",
         "h.alist:4: the matrix has 52000000 ones, and the limit is 50000000"},
    };
    check_refused(MATRIX_ALIST, cases, COUNT_OF(cases));
}

static void ordinary_tables_read_as_the_clean_one(void **unused) {
    (void)unused;
    const char *const forms[] = {
        TABLE,
        TABLE "\n1 1 1\n",
        "# 802.11 style\r\n3\t2\t5\r\n 0  -  4 # first\r\n 2  1  -",
        "3;2;5\n10;\u22121;9\n2;6.0;\u20131\n",
    };
    for (size_t i = 0; i < COUNT_OF(forms); i++)
        check_converts(forms[i], MATRIX_QC, MATRIX_QC, TABLE);
}

static void a_shift_joins_row_k_to_column_k_plus_shift(void **unused) {
    (void)unused;
    check_converts("2 1 3\n1 0\n0 1\n", MATRIX_QC, MATRIX_ALIST,
                   "# bilayer: version 1\n# bilayer: lifting 3\n# bilayer: punctured 1 3\n"
                   "6 3\n1 2\n1 1 1 1 1 1\n2 2 2\n3\n1\n2\n1\n2\n3\n2 4\n3 5\n1 6\n");
}

static void wrong_tables_are_refused_by_name(void **unused) {
    (void)unused;
    const char *const cases[][2] = {
        {"", "h.qc:1: the file is empty"},
        {"My code\n"
         "3 2\n",
         "h.qc:1: a .qc file starts with three numbers"},
        {"3 2 0\n", "h.qc:1: the lifting size Z is 0"},
        {"3 2 2000000\n", "h.qc:1: 3 by 2 blocks of size 2000000 are above the limit of 4000000"},
        {"1 1 4000000\n(0+1+2+3+4+5+6+7+8+9+10+11+12)\n", "h.qc:2: the matrix is above the limit"},
        {"3 2 5\n0 -1 4\n2 1", "h.qc:3: the file is cut off at block row 2 of 2"},
        {"2 3 5\n0 -1 4\n2 1 -1\n", "h.qc:2: block row 1 has 3 shifts, not 2"},
        {"3 1 5\n0 -2 4\n", "h.qc:2: '-2' in block column 2 is not a shift"},
        {"3 1 5\n0 1.5 4\n", "h.qc:2: '1.5' in block column 2 is not a shift"},
        {"3 1 5\n0 (1+6) 4\n", "h.qc:2: block column 2 has one shift twice"},
        {TABLE "1 0\n", "h.qc:5: the puncture line has 2 flags, not 3"},
        {TABLE "1 4 0\n", "h.qc:5: a puncture flag (the stated block rows have ended) is 4"},
        {TABLE "1 1 0\n1 1 0\n", "h.qc:6: the file goes on after the puncture line"},
        {TABLE "0 0 0\n", "h.qc:5: every column is punctured"},
    };
    check_refused(MATRIX_QC, cases, COUNT_OF(cases));
}

static void released_marks_give_their_layers(void **unused) {
    (void)unused;
    failure why;
    code_graph *graph = matrix_file_read(SOURCE_DIR "/tests/samples/marks-v1.qc", NULL, &why);
    assert_non_null(graph);
    assert_int_equal(graph->base_rows, 2);
    assert_near(graph->threshold_db, 2.5, 0);
    for (uint32_t column = 0; column < 6; column++)
        assert_int_equal(code_graph_punctures(graph, column), column == 1);
    assert_int_equal(graph->layer_count, 2);
    const graph_layer *extra = &graph->layers[0], *upper = &graph->layers[1];
    assert_string_equal(extra->name, "extra");
    assert_true(extra->kind == LAYER_EXPURGATED && extra->first == 2 && extra->count == 1);
    assert_near(extra->threshold_db, -0.25, 0);
    assert_true(upper->kind == LAYER_LENGTHENED && upper->first == 4 && upper->count == 2);
    assert_true(isnan(upper->threshold_db) && upper->syndrome_code->rows == 1);
    assert_memory_equal(upper->syndrome_code->edges, ((qc_edge[]){{0, 2}, {1, 0}}),
                        2 * sizeof(qc_edge));
    code_graph_destroy(graph);
}

static void marks_survive_both_formats(void **unused) {
    (void)unused;
    failure why;
    char *table = text_read(SOURCE_DIR "/tests/samples/marks-v1.qc", 1000, &why);
    char *alist = convert(table, MATRIX_QC, MATRIX_ALIST);
    assert_contains(alist, "# bilayer: layer extra expurgated 7 9\n");
    check_converts(alist, MATRIX_ALIST, MATRIX_QC, table);
    free(alist);
    free(table);
}

static void wrong_marks_are_refused_by_name(void **unused) {
    (void)unused;
    const char *const tables[][2] = {
        {"# bilayer: version 2\n" TABLE, "h.qc:1: these marks have version 2"},
        {TABLE "# bilayer: layers a\n", "h.qc:5: unknown mark 'layers'"},
        {TABLE "# bilayer: layer a rows 2 2\n", "h.qc:5: write 'layer NAME expurgated FIRST LAST'"},
        {TABLE "# bilayer: layer <a> expurgated 2 2\n", "h.qc:5: '<a>' is not a layer name"},
        {TABLE "# bilayer: layer a expurgated 2 3\n", "h.qc:5: the range's end is 3"},
        {TABLE "# bilayer: layer a expurgated 1 2\n",
         "h.qc:5: layer a must end at row 2 and leave"},
        {TABLE "# bilayer: layer a lengthened 2 2\n", "h.qc:5: layer a must end at column 3"},
        {TABLE "# bilayer: layer a lengthened 3 3\n# bilayer: layer A expurgated 2 2\n",
         "h.qc:6: two layers are named A"},
        {TABLE "# bilayer: syndrome-row 1,0\n", "h.qc:5: this line must follow a lengthened layer"},
        {TABLE "# bilayer: threshold_db -1e308\n", "h.qc:5: '-1e308' is not a threshold"},
        {TABLE "# bilayer: lifting 5\n", "h.qc:5: an alist may state one lifting"},
    };
    check_refused(MATRIX_QC, tables, COUNT_OF(tables));
    const char *const alists[][2] = {
        {"# bilayer: lifting 2\n" ALIST,
         "h.alist:1: the matrix is not made of circulants of size 2"},
        {"# bilayer: lifting 2\n2 2\n1 2\n1 1\n2 0\n1\n1\n1 2\n",
         "h.alist:1: the matrix is not made of"},
        {"# bilayer: lifting 2\n# bilayer: layer a lengthened 2 2\n2 2\n1 1\n1 1\n1 "
         "1\n1\n2\n1\n2\n",
         "h.alist:2: 2 to 2 splits a circulant"},
    };
    check_refused(MATRIX_ALIST, alists, COUNT_OF(alists));
}

// Whatever a damaged file reads as must be a matrix that can be written and read again.
static void check_survives(const char *text, matrix_format format) {
    failure why = {0};
    code_graph *graph = matrix_file_parse(format == MATRIX_QC ? "h.qc" : "h.alist", text,
                                          strlen(text), NULL, NULL, &why);
    if (!graph) {
        assert_contains(why.message, "h.");
        return;
    }
    char *written = matrix_file_format(graph, MATRIX_ALIST, &why);
    code_graph *again = matrix_file_parse("h", written, strlen(written), NULL, NULL, &why);
    assert_non_null(again);
    assert_int_equal(again->matrix->row_start[again->base_rows],
                     graph->matrix->row_start[graph->base_rows]);
    code_graph_destroy(again);
    code_graph_destroy(graph);
    free(written);
}

static void any_one_damaged_byte_is_read_or_refused(void **unused) {
    (void)unused;
    failure why;
    char *table = text_read(SOURCE_DIR "/tests/samples/marks-v1.qc", 1000, &why);
    char *texts[] = {[MATRIX_ALIST] = convert(table, MATRIX_QC, MATRIX_ALIST), [MATRIX_QC] = table};
    const char damage[] = "019 \n#-(+"; // with its NUL, which cuts the text off
    for (matrix_format format = MATRIX_ALIST; format <= MATRIX_QC; format++) {
        for (char *at = texts[format]; *at; at++) {
            char kept = *at;
            for (size_t i = 0; i < sizeof damage; i++) {
                *at = damage[i];
                check_survives(texts[format], format);
            }
            *at = kept;
        }
        free(texts[format]);
    }
}

static void an_export_past_the_limit_names_the_other_format(void **unused) {
    (void)unused;
    failure why;
    code_graph graph = {.matrix = qc_matrix_create(1, 30000, 60000, 0), .threshold_db = NAN};
    assert_null(matrix_file_format(&graph, MATRIX_QC, &why));
    assert_contains(why.message, "above the limit of 256 MiB; try .alist");
    qc_matrix_destroy(graph.matrix);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ordinary_alists_read_as_the_clean_one),
        cmocka_unit_test(a_mark_settles_which_side_is_first),
        cmocka_unit_test(wrong_alists_are_refused_by_name),
        cmocka_unit_test(ordinary_tables_read_as_the_clean_one),
        cmocka_unit_test(a_shift_joins_row_k_to_column_k_plus_shift),
        cmocka_unit_test(wrong_tables_are_refused_by_name),
        cmocka_unit_test(released_marks_give_their_layers),
        cmocka_unit_test(marks_survive_both_formats),
        cmocka_unit_test(wrong_marks_are_refused_by_name),
        cmocka_unit_test(any_one_damaged_byte_is_read_or_refused),
        cmocka_unit_test(an_export_past_the_limit_names_the_other_format),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
