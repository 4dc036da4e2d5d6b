// The text of the compose files. Compose 1.29, Compose 2 and `docker stack deploy` all take it.
#pragma once
#include "cli/compose/bundle.h"

#include <sys/types.h>

// A larger file cannot be a secret on Swarm, so it is mounted from the folder.
enum { MAX_SECRET_BYTES = 500000 };

typedef struct {
    const char *build_context; // the sources of the image, or NULL
    uid_t user;
    gid_t group;
} container_setup;

// The caller frees each.
char *services_format(const bundle *testbed, const container_setup *setup);
// The published ports. They stand apart because Swarm would open them on every interface.
char *services_format_ports(const bundle *testbed);
