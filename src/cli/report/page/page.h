// The parts of a report's page.
#pragma once
#include "cli/report/chart_list.h"

// The whole page, which refers to no other file, and points.csv. The caller frees them.
char *page_html(const report_data *data, const chart_list *figures, const char *title);
char *points_csv(const report_data *data);

void put_curve_tables(FILE *out, const report_data *data, const curve *line);
void put_network(FILE *out, const experiment *source);
// A table's cell: three digits, or a dash for NaN.
void put_number_cell(FILE *out, double value);
void put_text_cell(FILE *out, const char *text);
