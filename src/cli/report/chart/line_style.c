#include "cli/report/chart/line_style.h"

#include "base/memory.h"

const char *line_style_colour(int style) {
    // Okabe and Ito's palette, with a darker yellow and black last.
    static const char *const colours[] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                          "#e69f00", "#56b4e9", "#8a7d00", "#000000"};
    return style == SHARED_STYLE ? "#555555" : colours[(size_t)style % COUNT_OF(colours)];
}

void line_style_put_stroke(FILE *out, int style, line_kind line) {
    static const char *const dashes[LINE_KINDS] = {"none", "7 4", "9 3 2 3", "1.5 3", "3.5 2.5"};
    fprintf(out, " fill=\"none\" stroke=\"%s\" stroke-width=\"%s\" stroke-dasharray=\"%s\"",
            line_style_colour(style), line == LINE_SOLID || line == LINE_DOTTED ? "1.7" : "1.2",
            dashes[line]);
}

void line_style_put_marker(FILE *out, int style, double x, double y) {
    // Five shapes and eight colours make forty pairs.
    static const char *const shapes[] = {
        "m-3.6 0a3.6 3.6 0 1 0 7.2 0a3.6 3.6 0 1 0-7.2 0", "m-3.2-3.2h6.4v6.4h-6.4z",
        "m0-4.6 4.6 4.6-4.6 4.6-4.6-4.6z", "m0-4.6 4.3 7.6h-8.6z", "m-4-4h8l-8 8h8z"};
    fprintf(out, "<path d=\"M%.2f %.2f%s\" fill=\"%s\"/>", x, y,
            shapes[(size_t)style % COUNT_OF(shapes)], line_style_colour(style));
}

void line_style_put_bound(FILE *out, int style, double x, double y) {
    fprintf(out,
            "<path d=\"M%.2f %.2fm-4.5 0h9l-4.5 8z\" fill=\"white\" stroke=\"%s\" "
            "stroke-width=\"1.3\"/>",
            x, y, line_style_colour(style));
}
