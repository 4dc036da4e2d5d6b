#include "source/daemon.h"

int main(int argc, char **argv) {
    return command_main(&source_daemon, argc - 1, argv + 1);
}
