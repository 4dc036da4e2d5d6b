// A program that this one starts, and that does not outlive it.
#pragma once
#include "base/error.h"

#include <sys/types.h>

// A zeroed child has not been started.
typedef struct {
    pid_t pid;  // 0 once it has been reaped
    int status; // then, as from waitpid
} child;

// Runs the program words[0] from this program's own folder, with `output` as its stdout. It has a
// process group of its own, so that Ctrl-C reaches only the parent, and gets SIGTERM when the
// calling thread ends.
bool child_start(child *self, char *const *words, int output, failure *why);
// True once, when the child has just ended.
bool child_reap(child *self);
void child_wait(child *self);
// Also wakes a child that has been stopped.
void child_signal(const child *self, int number);
