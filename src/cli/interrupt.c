#include "cli/interrupt.h"

#include <signal.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <unistd.h>

static atomic_bool interrupted;

static void note_signal(int number) {
    (void)number;
    interrupted = true;
}

const atomic_bool *interrupt_catch(void) {
    struct sigaction action = {.sa_handler = note_signal, .sa_flags = SA_RESETHAND | SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    // A terminal that closes sends this twice. Under nohup it is ignored, and stays so.
    action.sa_flags = SA_RESTART;
    if (signal(SIGHUP, SIG_IGN) != SIG_IGN)
        sigaction(SIGHUP, &action, NULL);
    signal(SIGPIPE, SIG_IGN); // the reader of the log may go first
    return &interrupted;
}

void interrupt_follow_parent(void) {
    const char *parent = getenv("BILAYER_PARENT");
    if (!parent)
        return;
    long expected = strtol(parent, NULL, 10);
    unsetenv("BILAYER_PARENT"); // our own children have another
    if (prctl(PR_SET_PDEATHSIG, SIGTERM) != 0 || getppid() != expected)
        raise(SIGTERM);
    signal(SIGPIPE, SIG_IGN); // a log line to the dead parent must not cut the orderly end short
}
