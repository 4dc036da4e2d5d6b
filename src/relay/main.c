#include "relay/daemon.h"

int main(int argc, char **argv) {
    return command_main(&relay_daemon, argc - 1, argv + 1);
}
