#include "dest/daemon.h"

int main(int argc, char **argv) {
    return command_main(&dest_daemon, argc - 1, argv + 1);
}
