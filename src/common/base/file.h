// Whole files and folders. Returned strings and contents are the caller's to free.
#pragma once
#include "base/error.h"

#include <stddef.h>
#include <sys/types.h>

// The contents, with a NUL added. A missing, unreadable or over-long file is bad input.
char *file_read(const char *path, size_t limit, size_t *size, failure *why);
// Replaces the file atomically: a reader or a crash sees the old contents or the new.
// A device or a pipe, such as /dev/stdout, is written in place.
bool file_write(const char *path, const void *contents, size_t size, mode_t mode, failure *why);
bool file_write_all(int descriptor, const void *contents, size_t size); // sets errno on failure
bool file_exists(const char *path);
// Creates the folder and its parents.
bool folder_create(const char *path, mode_t mode, failure *why);
// `path` made absolute, a relative one counting from the folder of the file `beside`
// (or from the working folder when that is NULL).
char *path_resolve(const char *beside, const char *path);
