// Ctrl-C, SIGTERM and SIGHUP, for commands that end in good order. A second Ctrl-C or SIGTERM ends
// the process.
#pragma once
#include <stdatomic.h>

// Starts to catch the signals. The flag is set by the first.
const atomic_bool *interrupt_catch(void);
// With BILAYER_PARENT=PID in the environment, this process gets SIGTERM when the thread of that
// process which started it ends. The Python package sets it.
void interrupt_follow_parent(void);
