#include "base/file.h"

#include "base/clock.h"
#include "base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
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

static int own_descriptor(const char *link) {
    const char *slash = strrchr(link, '/');
    char *folder = string_format("%.*s", (int)(slash - link), link), *end;
    struct stat found, own;
    bool listed = stat(folder, &found) == 0 && stat("/proc/self/fd", &own) == 0 &&
                  found.st_dev == own.st_dev && found.st_ino == own.st_ino;
    free(folder);
    long number = strtol(slash + 1, &end, 10);
    return listed && end > slash + 1 && !*end && number <= INT_MAX ? (int)number : -1;
}

// Where the symbolic links lead, which need not exist yet. It stops at one of our descriptors.
static char *follow_links(const char *path, int *descriptor) {
    enum { MAX_LINKS = 40 };
    char *name = strchr(path, '/') ? string_copy(path) : string_format("./%s", path);
    char target[PATH_MAX];
    for (int links = 0; (*descriptor = own_descriptor(name)) < 0 && links < MAX_LINKS; links++) {
        ssize_t length = readlink(name, target, sizeof target - 1);
        if (length < 0)
            break;
        target[length] = '\0';
        char *next = path_resolve(name, target);
        free(name);
        name = next;
    }
    return name;
}

int path_descriptor(const char *path) {
    int descriptor;
    free(follow_links(path, &descriptor));
    return descriptor;
}

static bool write_in_place(const char *path, const void *contents, size_t size) {
    int file = open(path, O_WRONLY | O_CLOEXEC);
    bool done = file >= 0 && file_write_all(file, contents, size);
    int problem = errno;
    if (file >= 0)
        close(file);
    errno = problem;
    return done;
}

// Not by mkstemp, whose mode heeds neither the umask nor a folder's default permissions.
static int create_draft(const char *path, mode_t mode, char **draft) {
    for (;;) {
        *draft = string_format("%s.%d-%06x", path, getpid(), (unsigned)clock_now_ns() & 0xffffff);
        int file = open(*draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
        if (file >= 0 || errno != EEXIST)
            return file;
        free(*draft);
    }
}

static bool replace(const char *path, const void *contents, size_t size, mode_t mode,
                    bool exact_mode) {
    char *draft;
    int file = create_draft(path, mode, &draft);
    bool done = file >= 0 && file_write_all(file, contents, size) &&
                (!exact_mode || !fchmod(file, mode)) && !fsync(file) && !rename(draft, path);
    int problem = errno;
    if (file >= 0 && !done)
        unlink(draft);
    if (file >= 0)
        close(file);
    free(draft);
    errno = problem;
    return done;
}

bool file_write(const char *path, const void *contents, size_t size, mode_t mode, failure *why) {
    int descriptor;
    char *target = follow_links(path, &descriptor);
    struct stat old;
    bool exists = stat(path, &old) == 0, done;
    if (descriptor >= 0) // opening it again would start at the beginning of a log
        done = fflush(stdout) == 0 && file_write_all(descriptor, contents, size);
    else if (exists && !S_ISREG(old.st_mode))
        done = write_in_place(path, contents, size);
    else
        done = replace(target, contents, size, exists ? mode & old.st_mode : mode, exists);
    if (!done)
        fail_run(why, "cannot write %s: %s", path, strerror(errno));
    free(target);
    return done;
}

void file_fill_standard_streams(void) {
    int file;
    do
        file = open("/dev/null", O_RDWR); // the lowest number that is free
    while (file >= 0 && file <= STDERR_FILENO);
    if (file >= 0)
        close(file);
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
