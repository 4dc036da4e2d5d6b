#include "cli/bench/rounds.h"

#include "base/log.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

bool round_begins(const bench_setup *setup, const char *part, unsigned round) {
    if (round == setup->rounds || (round > 0 && *setup->interrupt)) {
        log_progress_end();
        return false;
    }
    log_progress("%s: round %u of %u", part, round + 1, setup->rounds);
    return true;
}

static int compare_values(const void *left, const void *right) {
    double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

double median_of(double *values, size_t count) {
    qsort(values, count, sizeof *values, compare_values);
    return (values[(count - 1) / 2] + values[count / 2]) / 2;
}

double figure_at(const json_t *root, const char *path) {
    for (const char *dot; (dot = strchr(path, '.')); path = dot + 1)
        root = json_object_getn(root, path, (size_t)(dot - path));
    const json_t *value = json_object_get(root, path);
    return json_is_number(value) ? json_number_value(value) : NAN;
}
