// The text of the compose files, for Compose 1.29, Compose 2 and `docker stack deploy`.
#pragma once
#include "cli/compose/bundle.h"

#include <sys/types.h>

// A larger file cannot be a secret on Swarm, so it is mounted from the folder.
enum { MAX_SECRET_BYTES = 500000 };

typedef struct {
    const char *build_context; // the sources of the image, or NULL
    uid_t user;
    gid_t group;
    bool is_folder_closed; // that user may not enter the testbed's folder
} container_setup;

#define LOCAL_FILE "compose.local.yaml"
#define OVERRIDE_FILE "compose.override.yaml"

// The caller frees each.
char *services_format(const bundle *testbed, const container_setup *setup);
// The same testbed for Compose alone, which warns of Swarm's keys. The `former` services, of nodes
// that have left the topology, get no container, so that `up` removes theirs.
char *services_format_local(const bundle *testbed, const container_setup *setup,
                            const service *former, size_t former_count);
// The published ports. They stand apart because Swarm would open them on every interface.
char *services_format_ports(const bundle *testbed);
