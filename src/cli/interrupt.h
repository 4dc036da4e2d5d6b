// Ctrl-C and SIGTERM, for commands that end in good order. A second signal ends the process.
#pragma once
#include <stdatomic.h>

// Starts to catch the signals. The flag is set by the first.
const atomic_bool *interrupt_catch(void);
