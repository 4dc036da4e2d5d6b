#include "coding/matrix/formats/matio.h"

#include "base/file.h"
#include "base/memory.h"
#include "coding/matrix/formats/matrix_file.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#define ADVICE "save it with save('h.mat', 'H', '-v7')"
enum { MAT_READ_ONLY = 0, MAT_VERSION_5 = 0x100, MAT_UNCOMPRESSED = 0 }; // as in matio's header
enum { MOST_CPU_SECONDS = 60 };
enum { CONVERTED, NO_LIBRARY = 100, UNREADABLE }; // the child's exit statuses

// All that these take and give is opaque, so any release of matio will do.
typedef struct {
    void *(*open)(const char *path, int mode);
    void *(*create)(const char *path, const char *header, int version);
    void *(*read_next)(void *file);
    int (*write)(void *file, void *variable, int compression);
    void (*release)(void *variable);
    int (*close)(void *file);
} matio_functions;

static bool load_matio(matio_functions *matio) {
    static const char *const files[] = {"libmatio.so.14", "libmatio.so.13", "libmatio.so.12",
                                        "libmatio.so.11", "libmatio.so"};
    const struct {
        const char *name;
        void *place;
    } wanted[] = {{"Mat_Open", (void *)&matio->open},
                  {"Mat_CreateVer", (void *)&matio->create},
                  {"Mat_VarReadNext", (void *)&matio->read_next},
                  {"Mat_VarWrite", (void *)&matio->write},
                  {"Mat_VarFree", (void *)&matio->release},
                  {"Mat_Close", (void *)&matio->close}};
    void *library = NULL;
    for (size_t i = 0; !library && i < COUNT_OF(files); i++)
        library = dlopen(files[i], RTLD_NOW);
    for (size_t i = 0; i < COUNT_OF(wanted); i++) {
        void *function = library ? dlsym(library, wanted[i].name) : NULL;
        if (!function)
            return false;
        memcpy(wanted[i].place, (const void *)&function, sizeof function);
    }
    return true;
}

static void set_limit(int resource, rlim_t most) {
    setrlimit(resource, &(struct rlimit){most, most}); // a lower limit stays as it is
}

static void limit_child(void) {
    char usage[64] = "";
    int file = open("/proc/self/statm", O_RDONLY | O_CLOEXEC);
    if (file >= 0 && read(file, usage, sizeof usage - 1) > 0)
        set_limit(RLIMIT_AS,
                  strtoull(usage, NULL, 10) * (rlim_t)getpagesize() + 4 * (rlim_t)MATRIX_MAX_BYTES);
    signal(SIGXFSZ, SIG_DFL);
    set_limit(RLIMIT_FSIZE, MATRIX_MAX_BYTES);
    set_limit(RLIMIT_CPU, MOST_CPU_SECONDS);
    set_limit(RLIMIT_CORE, 0);
    dup2(open("/dev/null", O_WRONLY | O_CLOEXEC), STDERR_FILENO); // HDF5 prints its call stack
}

static int convert(const char *from, const char *to) {
    matio_functions matio;
    if (!load_matio(&matio))
        return NO_LIBRARY;
    limit_child();
    void *in = matio.open(from, MAT_READ_ONLY);
    void *out = in ? matio.create(to, NULL, MAT_VERSION_5) : NULL;
    if (!out)
        return UNREADABLE;
    size_t count = 0;
    for (void *variable; (variable = matio.read_next(in)); count++) {
        matio.write(out, variable, MAT_UNCOMPRESSED); // it fails for objects, which are no matrices
        matio.release(variable);
    }
    return matio.close(out) == 0 && count ? CONVERTED : UNREADABLE;
}

static bool run_child(const char *path, const char *output, failure *why) {
    pid_t child = fork();
    if (child == 0)
        _exit(convert(path, output));
    int status = 0;
    while (child > 0 && waitpid(child, &status, 0) < 0)
        if (errno != EINTR)
            child = -1;
    if (child < 0)
        return fail_run(why, "cannot convert %s: %s", path, strerror(errno));
    if (WIFEXITED(status) && WEXITSTATUS(status) == NO_LIBRARY)
        return fail_input(why,
                          "%s: a .mat file of version 7.3 needs the library matio; install it "
                          "(libmatio11 on Debian 12), or " ADVICE,
                          path);
    if (WIFSIGNALED(status) && WTERMSIG(status) == SIGXFSZ)
        return fail_input(why,
                          "%s unpacks to more than the limit of %d MiB; save only H, as a "
                          "sparse matrix",
                          path, MATRIX_MAX_BYTES >> 20);
    return status == 0 ||
           fail_input(why,
                      "%s: this .mat file of version 7.3 is damaged, packed with gzip, or past "
                      "the limit of %d MiB; " ADVICE,
                      path, MATRIX_MAX_BYTES >> 20);
}

uint8_t *matio_convert(const char *path, size_t *size, failure *why) {
    int file = memfd_create("matrix", MFD_CLOEXEC);
    if (file < 0) {
        fail_run(why, "cannot convert %s: %s", path, strerror(errno));
        return NULL;
    }
    char *output = string_format("/proc/self/fd/%d", file);
    char *bytes =
        run_child(path, output, why) ? file_read(output, MATRIX_MAX_BYTES, size, why) : NULL;
    free(output);
    close(file);
    return (uint8_t *)bytes;
}
