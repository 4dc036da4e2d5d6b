#include "manual/manual.h"

const manual_term exit_statuses[] = {
    {"0", "The command ran. An outage is a result, not a failure"},
    {"1", "It failed. So has a file transfer with bytes missing"},
    {"2", "Bad usage or input"},
    {0},
};

const manual_term environment_variables[] = {
    {"BILAYER_CACHE", "The folder of built codes; else $XDG_CACHE_HOME/bilayer, else "
                      "~/.cache/bilayer"},
    {"BILAYER_KERNEL", "Forces the kernels: portable, avx2 or avx512"},
    {"BILAYER_RUNTIME_DIR",
     "Where 'bilayer run' keeps the keys of running testbeds; else /tmp/bilayer-UID"},
    {0},
};
