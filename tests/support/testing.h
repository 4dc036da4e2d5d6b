// cmocka, and what the C tests share. SOURCE_DIR is the project's root.
#pragma once
#include "base/error.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#ifdef __clang_analyzer__
// cmocka leaves a failed test by longjmp, which the analyser cannot see.
#include <stdlib.h>
#undef assert_true
#undef assert_non_null
#define assert_true(condition) ((condition) ? (void)0 : abort())
#define assert_non_null(pointer) assert_true(pointer)
#endif

#define assert_near(value, expected, tolerance) \
    check_near(value, expected, tolerance, #value, __FILE__, __LINE__)
#define assert_contains(text, part) check_contains(text, part, __FILE__, __LINE__)

void check_near(double value, double expected, double tolerance, const char *what, const char *file,
                int line);
void check_contains(const char *text, const char *part, const char *file, int line);
// A path in a folder that is removed when the program ends. The caller frees it.
char *scratch_path(const char *name);
// Writes the text to scratch_path(name) and returns that path.
char *scratch_file(const char *name, const char *text);
