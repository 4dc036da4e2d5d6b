#include "support/testing.h"

#include "base/file.h"
#include "base/memory.h"

#include <ftw.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

void check_near(double value, double expected, double tolerance, const char *what, const char *file,
                int line) {
    if (fabs(value - expected) <= tolerance)
        return;
    print_error("%s is %.9g, not %.9g within %g\n", what, value, expected, tolerance);
    _fail(file, line);
}

void check_contains(const char *text, const char *part, const char *file, int line) {
    if (text && strstr(text, part))
        return;
    print_error("'%s' is not in '%s'\n", part, text ? text : "(null)");
    _fail(file, line);
}

static char scratch_folder[] = "/tmp/bilayer-test-XXXXXX";

static int remove_entry(const char *path, const struct stat *facts, int kind, struct FTW *place) {
    (void)facts, (void)kind, (void)place;
    return remove(path);
}

static void remove_scratch(void) {
    nftw(scratch_folder, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

char *scratch_path(const char *name) {
    if (strstr(scratch_folder, "XXXXXX")) {
        assert_non_null(mkdtemp(scratch_folder));
        atexit(remove_scratch);
    }
    return string_format("%s/%s", scratch_folder, name);
}

char *scratch_file(const char *name, const char *text) {
    char *path = scratch_path(name);
    failure why;
    assert_true(file_write(path, text, strlen(text), 0644, &why));
    return path;
}
