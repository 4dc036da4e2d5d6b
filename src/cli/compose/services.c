#include "cli/compose/services.h"

#include "base/text_builder.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#define KEYS_PATH BUNDLE_MOUNT "/keys"
#define RESULTS_PATH BUNDLE_MOUNT "/results"
#define TOPOLOGY_PATH BUNDLE_MOUNT "/topology.yaml"

// What a service may see besides the topology's files.
typedef struct {
    const char *key_secret, *key_folder;
    bool payload, results;
} view;

// Quoted for YAML, and safe from Compose's own ${...}.
static void print_quoted(FILE *out, const char *text) {
    fputc('"', out);
    for (const unsigned char *c = (const unsigned char *)text; *c; c++)
        if (*c < ' ' || *c == 0x7f)
            fprintf(out, "\\x%02x", *c);
        else
            fprintf(out, "%s%c", *c == '$' ? "$" : strchr("\"\\", *c) ? "\\" : "", *c);
    fputc('"', out);
}

// Compose replaces a container only when its settings change, and knows nothing of what is in the
// files that it mounts. The label makes every change of the network a change of every service.
static void print_shared(FILE *out, const bundle *testbed, const container_setup *setup,
                         bool for_swarm) {
    fputs(GENERATED_MARK ", which will overwrite it.\n", out);
    fputs(for_swarm ? "#   On a swarm:       docker stack deploy -c compose.yaml NAME\n"
                      "#   On this machine:  docker compose up, for which .env picks " LOCAL_FILE
                      "\n"
                      "version: \"3.8\"\n"
                    : "# `docker compose` reads this file, because .env says so.\n",
          out);
    fprintf(out,
            "\nx-service: &service\n"
            "  image: ${BILAYER_IMAGE:-bilayer:" BILAYER_VERSION "}\n"
            "  labels: {bilayer.topology: \"%016" PRIx64 "\"}\n"
            "  environment: {BILAYER_CONFIG: " TOPOLOGY_PATH ", BILAYER_KEYS: " KEYS_PATH "}\n"
            "  user: \"%u:%u\"\n"
            "  init: true\n"
            "  read_only: true\n"
            "  cap_drop: [ALL]\n"
            "  security_opt: [\"no-new-privileges:true\"]\n"
            "  networks: [testbed]\n"
            "  dns: [127.0.0.1] # so that a dead node's name is not sought outside\n"
            "  restart: on-failure\n"
            "  stop_grace_period: 20s\n",
            testbed->digest, (unsigned)setup->user, (unsigned)setup->group);
    if (for_swarm)
        fputs("  deploy: &deploy\n"
              "    endpoint_mode: dnsrr\n"
              "    restart_policy: {condition: on-failure}\n",
              out);
    fputs("\nservices:\n", out);
}

static bool is_secret(const bundled_file *file) {
    return file->size > 0 && file->size <= MAX_SECRET_BYTES; // Swarm refuses an empty one
}

static void print_mounts(FILE *out, const bundle *testbed, view sees) {
    fprintf(out,
            "    secrets:\n"
            "      - {source: key-%s, target: " KEYS_PATH "/%s/identity.pem}\n"
            "      - {source: topology, target: " TOPOLOGY_PATH "}\n",
            sees.key_secret, sees.key_folder);
    const bundled_file *files = testbed->files;
    for (size_t i = 0; i < testbed->file_count; i++)
        if (is_secret(&files[i]) && (sees.payload || !files[i].is_payload))
            fprintf(out, "      - {source: file-%zu, target: " BUNDLE_MOUNT "/%s}\n", i + 1,
                    files[i].name);
    fputs("    volumes:\n      - cache:/var/cache/bilayer\n", out);
    for (size_t i = 0; i < testbed->file_count; i++)
        if (!is_secret(&files[i]) && (sees.payload || !files[i].is_payload))
            fprintf(out, "      - ./%s:" BUNDLE_MOUNT "/%s:ro\n", files[i].name, files[i].name);
    if (sees.results)
        fputs("      - ./results:" RESULTS_PATH "\n", out);
}

static void print_daemon(FILE *out, const service *own, const char *last_words) {
    fprintf(out,
            "bilayer-%s, --config, " TOPOLOGY_PATH ", --node, \"%s\",\n"
            "        --keys, " KEYS_PATH ", --listen, \"0.0.0.0:%d\"%s]\n",
            topology_role_name(own->role), own->node, NODE_PORT, last_words);
}

// One service builds the image, and the others wait for it.
static void print_recorder_keys(FILE *out, const container_setup *setup, bool for_swarm) {
    if (setup->build_context) {
        fputs("    build:\n      context: ", out);
        print_quoted(out, setup->build_context);
        fputs("\n      dockerfile: deploy/Dockerfile\n"
              "      args: {BASE_IMAGE: \"${BASE_IMAGE:-debian:bookworm-slim}\"}\n",
              out);
    }
    if (for_swarm)
        fputs("    deploy:\n"
              "      <<: *deploy\n"
              "      placement: {constraints: [\"${BILAYER_RESULTS_AT:-node.role==manager}\"]}\n",
              out);
}

// Compose stops a service before those that it depends on: the source first, the recorder last.
static void print_order(FILE *out, const bundle *testbed, bool is_source) {
    fprintf(out, "    depends_on: [\"%s\"", testbed->services[testbed->recorder].name);
    for (size_t i = 1; is_source && i < testbed->service_count; i++)
        if (i != testbed->recorder)
            fprintf(out, ", \"%s\"", testbed->services[i].name);
    fputs("]\n", out);
}

static void print_node(FILE *out, const bundle *testbed, size_t index, const container_setup *setup,
                       bool for_swarm) {
    const service *own = &testbed->services[index];
    bool records = index == testbed->recorder, is_source = own->role == ROLE_SOURCE;
    fprintf(out, "  \"%s\":\n    <<: *service\n    command: [", own->name);
    print_daemon(out, own, records ? ", --out, " RESULTS_PATH : "");
    fputs("    healthcheck:\n      test: [CMD, ", out);
    print_daemon(out, own, ", --health");
    // Failures at the start do not count. Swarm would kill a node that is still building its code.
    fprintf(out, "      interval: 5s\n      timeout: 5s\n      start_period: %s\n",
            for_swarm ? "5m" : "10s");
    if (records)
        print_recorder_keys(out, setup, for_swarm);
    else
        print_order(out, testbed, is_source);
    char key_folder[NAME_SIZE + 8];
    snprintf(key_folder, sizeof key_folder, "nodes/%s", own->node);
    print_mounts(out, testbed, (view){own->name, key_folder, is_source, records});
    fputc('\n', out);
}

static void print_monitor(FILE *out, const bundle *testbed) {
    fprintf(out,
            "  " MONITOR_SERVICE ":\n"
            "    <<: *service\n"
            "    command: [bilayer, monitor, " TOPOLOGY_PATH ",\n"
            "        --keys, " KEYS_PATH ", --listen, \"0.0.0.0:%d\"]\n",
            MONITOR_PORT);
    print_order(out, testbed, false);
    print_mounts(out, testbed, (view){MONITOR_SERVICE, "control", false, false});
}

// A file that is mounted by itself goes stale when it is replaced, so for `ctl apply` the monitor
// gets the whole folder, and with it the results. An empty folder hides the others' keys.
static void print_local_monitor(FILE *out, const bundle *testbed, const container_setup *setup) {
    fprintf(out,
            "  " MONITOR_SERVICE ":\n"
            "    <<: *service\n"
            "    command: [bilayer, monitor, " TOPOLOGY_PATH ",\n"
            "        --keys, " KEYS_PATH ", --listen, \"0.0.0.0:%d\",\n"
            "        --results, " RESULTS_PATH
            ", --published-port, \"${BILAYER_MONITOR_PORT:-%d}\"]\n",
            MONITOR_PORT, MONITOR_PORT);
    print_order(out, testbed, false);
    if (setup->is_folder_closed) {
        print_mounts(out, testbed, (view){MONITOR_SERVICE, "control", false, false});
        fputs("      - ./results:" RESULTS_PATH ":ro\n", out);
        return;
    }
    fprintf(out,
            "    secrets:\n"
            "      - {source: key-" MONITOR_SERVICE ", target: " KEYS_PATH
            "/control/identity.pem}\n"
            "    tmpfs: [\"" KEYS_PATH ":uid=%u\"]\n"
            "    volumes:\n"
            "      - cache:/var/cache/bilayer\n"
            "      - ./:" BUNDLE_MOUNT ":ro\n",
            (unsigned)setup->user);
}

static void print_resources(FILE *out, const bundle *testbed) {
    fputs("\nnetworks:\n  testbed: {internal: true}\n\nvolumes:\n  cache:\n\nsecrets:\n"
          "  topology: {file: ./topology.yaml}\n"
          "  key-" MONITOR_SERVICE ": {file: ./keys/control/identity.pem}\n",
          out);
    for (size_t i = 0; i < testbed->service_count; i++)
        fprintf(out, "  key-%s: {file: ./keys/nodes/%s/identity.pem}\n", testbed->services[i].name,
                testbed->services[i].node);
    for (size_t i = 0; i < testbed->file_count; i++)
        if (is_secret(&testbed->files[i]))
            fprintf(out, "  file-%zu: {file: ./%s}\n", i + 1, testbed->files[i].name);
}

char *services_format(const bundle *testbed, const container_setup *setup) {
    text_builder text;
    FILE *out = text_builder_open(&text);
    print_shared(out, testbed, setup, true);
    for (size_t i = 0; i < testbed->service_count; i++)
        print_node(out, testbed, i, setup, true);
    print_monitor(out, testbed);
    print_resources(out, testbed);
    return text_builder_close(&text);
}

char *services_format_local(const bundle *testbed, const container_setup *setup,
                            const service *former, size_t former_count) {
    text_builder text;
    FILE *out = text_builder_open(&text);
    print_shared(out, testbed, setup, false);
    for (size_t i = 0; i < testbed->service_count; i++)
        print_node(out, testbed, i, setup, false);
    for (size_t i = 0; i < former_count; i++)
        fprintf(out,
                "  \"%s\": # has left the topology\n    <<: *service\n    deploy: {replicas: 0}\n"
                "    depends_on: [\"%s\"] # which builds the image\n\n",
                former[i].name, testbed->services[testbed->recorder].name);
    print_local_monitor(out, testbed, setup);
    print_resources(out, testbed);
    return text_builder_close(&text);
}

char *services_format_ports(const bundle *testbed) {
    text_builder text;
    FILE *out = text_builder_open(&text);
    fprintf(out,
            GENERATED_MARK ", which will overwrite it.\n"
                           "# `docker compose` adds this file by itself. Swarm does not, and "
                           "would ignore \"127.0.0.1\".\n"
                           "networks:\n  outside:\n\n"
                           "services:\n"
                           "  " MONITOR_SERVICE ":\n"
                           "    networks: [testbed, outside]\n"
                           "    ports: [\"127.0.0.1:${BILAYER_MONITOR_PORT:-%d}:%d\"]\n",
            MONITOR_PORT, MONITOR_PORT);
    if (testbed->udp_port)
        fprintf(out,
                "  \"%s\":\n"
                "    networks: [testbed, outside]\n"
                "    ports: [\"127.0.0.1:%u:%u/udp\"]\n"
                "  \"%s\":\n"
                "    networks: [testbed, outside]\n"
                "    extra_hosts: [\"host.docker.internal:host-gateway\"]\n",
                testbed->services[0].name, testbed->udp_port, testbed->udp_port,
                testbed->services[testbed->recorder].name);
    return text_builder_close(&text);
}
