#include "base/file.h"

#include "base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

char *file_read(const char *path, size_t limit, size_t *size, failure *why) {
    FILE *file = fopen(path, "rbe");
    if (!file) {
        fail_input(why, "cannot read %s: %s", path, strerror(errno));
        return NULL;
    }
    char *contents = NULL;
    size_t capacity = 0, used = 0;
    struct stat facts;
    bool too_large =
        !fstat(fileno(file), &facts) && S_ISREG(facts.st_mode) && (size_t)facts.st_size > limit;
    while (!too_large && (!contents || (!feof(file) && !ferror(file)))) {
        contents = memory_grow(contents, used + 4096, &capacity, 1);
        used += fread(contents + used, 1, capacity - used - 1, file);
        too_large = used > limit;
    }
    int problem = ferror(file) ? errno : 0;
    fclose(file);
    if (problem || too_large) {
        if (problem)
            fail_input(why, "cannot read %s: %s", path, strerror(problem));
        else
            fail_input(why, "%s is larger than the limit of %zu bytes", path, limit);
        free(contents);
        return NULL;
    }
    contents[used] = '\0';
    *size = used;
    return contents;
}

bool file_write_all(int descriptor, const void *contents, size_t size) {
    for (const char *next = contents; size > 0;) {
        ssize_t written = write(descriptor, next, size);
        if (written < 0 && errno != EINTR)
            return false;
        if (written > 0) {
            next += written;
            size -= (size_t)written;
        }
    }
    return true;
}

bool file_write(const char *path, const void *contents, size_t size, mode_t mode, failure *why) {
    struct stat old;
    bool in_place =
        (stat(path, &old) == 0 && !S_ISREG(old.st_mode)) || !strcmp(path, "/dev/stdout");
    char *draft = string_format("%s.XXXXXX", path);
    int file = in_place ? open(path, O_WRONLY | O_CLOEXEC) : mkostemp(draft, O_CLOEXEC);
    bool done = file >= 0 && file_write_all(file, contents, size) &&
                (in_place || (!fchmod(file, mode) && !fsync(file) && !rename(draft, path)));
    if (!done)
        fail_run(why, "cannot write %s: %s", path, strerror(errno));
    if (!done && file >= 0 && !in_place)
        unlink(draft);
    if (file >= 0)
        close(file);
    free(draft);
    return done;
}

bool file_exists(const char *path) {
    return access(path, F_OK) == 0;
}

bool folder_create(const char *path, mode_t mode, failure *why) {
    char *parent = string_copy(path);
    for (char *slash = parent; *slash && (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        mkdir(parent, 0777); // a failure here shows below
        *slash = '/';
    }
    free(parent);
    int problem = mkdir(path, mode) == 0 ? 0 : errno;
    struct stat found;
    if (problem && !(stat(path, &found) == 0 && S_ISDIR(found.st_mode)))
        return fail_run(why, "cannot create the folder %s: %s", path, strerror(problem));
    return true;
}

char *path_resolve(const char *beside, const char *path) {
    if (path[0] == '/')
        return string_copy(path);
    const char *slash = beside ? strrchr(beside, '/') : NULL;
    int folder_length = slash ? (int)(slash - beside) + 1 : 0;
    char *working = slash && beside[0] == '/' ? NULL : getcwd(NULL, 0);
    char *resolved = string_format("%s%s%.*s%s", working ? working : "", working ? "/" : "",
                                   folder_length, slash ? beside : "", path);
    free(working);
    return resolved;
}
