// Whole files and folders. Returned strings and contents are the caller's to free.
#pragma once
#include "base/error.h"

#include <stddef.h>
#include <sys/types.h>

// The contents, with a NUL added. A missing, unreadable or over-long file is bad input.
char *file_read(const char *path, size_t limit, size_t *size, failure *why);
// Replaces the file atomically: a reader or a crash sees the old contents or the new.
// It follows symbolic links. The file gets `mode` less the umask, or less what an old file denied.
// A device or a pipe is written in place, and a name such as /dev/stdout through its descriptor.
bool file_write(const char *path, const void *contents, size_t size, mode_t mode, failure *why);
bool file_write_all(int descriptor, const void *contents, size_t size); // sets errno on failure
// The descriptor of this process that the path names, as /dev/stdout names 1; else -1.
int path_descriptor(const char *path);
// Opens /dev/null for a standard stream that is closed, so that no file or socket gets its number.
void file_fill_standard_streams(void);
bool file_exists(const char *path);
// Creates the folder and its parents.
bool folder_create(const char *path, mode_t mode, failure *why);
// `path` made absolute, a relative one counting from the folder of the file `beside`
// (or from the working folder when that is NULL).
char *path_resolve(const char *beside, const char *path);
