#include "cli/testbed/child.h"

#include "base/file.h"
#include "base/memory.h"

#include <errno.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

enum { CANNOT_EXECUTE = 127 };

static char *find_program(const char *name, failure *why) {
    char *own = realpath("/proc/self/exe", NULL), *path = own ? path_resolve(own, name) : NULL;
    free(own);
    if (path && access(path, X_OK) == 0)
        return path;
    failure_set(why, STATUS_FAILED, "cannot run %s: %s; it belongs beside 'bilayer'",
                path ? path : name, strerror(errno));
    free(path);
    return NULL;
}

static _Noreturn void become(const char *path, char *const *words, int output, pid_t parent) {
    signal(SIGTERM, SIG_DFL);
    setpgid(0, 0);
    signal(SIGTTOU, SIG_IGN); // it may log to a terminal whose foreground is the parent
    if (prctl(PR_SET_PDEATHSIG, SIGTERM) == 0 && getppid() == parent &&
        dup2(output, STDOUT_FILENO) >= 0)
        execv(path, words);
    _exit(CANNOT_EXECUTE);
}

bool child_start(child *self, char *const *words, int output, failure *why) {
    char *path = find_program(words[0], why);
    if (!path)
        return false;
    pid_t parent = getpid(), pid = fork();
    if (pid == 0)
        become(path, words, output, parent);
    *self = (child){.pid = pid > 0 ? pid : 0};
    bool started = pid > 0 || fail_run(why, "cannot start %s: %s", path, strerror(errno));
    free(path);
    return started;
}

bool child_reap(child *self) {
    if (!self->pid || waitpid(self->pid, &self->status, WNOHANG) == 0)
        return false;
    self->pid = 0;
    return true;
}

void child_wait(child *self) {
    while (self->pid && waitpid(self->pid, &self->status, 0) < 0 && errno == EINTR)
        continue;
    self->pid = 0;
}

void child_signal(const child *self, int number) {
    if (!self->pid)
        return;
    kill(self->pid, number);
    kill(self->pid, SIGCONT);
}
