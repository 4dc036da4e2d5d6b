# The single-relay testbed: `docker compose up` here, then open the link that the monitor prints.
# Ctrl-C stops it, and leaves the summary in results/. After an edit of testbed.yaml,
# `docker compose up -d` starts a new run from it. For other nodes, or for Swarm, use
# `bilayer compose`.

x-service: &service
  build:
    context: ..
    dockerfile: deploy/Dockerfile
    args: {BASE_IMAGE: "${BASE_IMAGE:-debian:bookworm-slim}"}
  environment: {BILAYER_CONFIG: /testbed/running/testbed.yaml, BILAYER_KEYS: /testbed/keys}
  user: "10001:10001"
  init: true
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  networks: [testbed]
  dns: [127.0.0.1] # so that a dead node's name is not sought outside
  restart: on-failure
  stop_grace_period: 20s

x-testbed: &testbed testbed:/testbed:ro
# The whole folder, since a file that is mounted by itself goes stale when an editor replaces it.
x-folder: &folder ./:/folder:ro
x-cache: &cache cache:/var/cache/bilayer
x-health: &health {interval: 5s, timeout: 5s, start_period: 10s}

services:
  # Runs at every `up`, before the others. It is root only to hand the keys and results/ to their
  # user. Compose does not notice an edit of testbed.yaml, so this service copies the file to
  # running/, and each daemon restarts when that copy changes.
  #
  # A wrong file must not end a run, so then it fails. But `up` shows no logs when it fails. So while
  # nothing runs, it passes the file on, and the nodes print what is wrong with it.
  keys:
    <<: *service
    user: "0:0"
    cap_add: [CHOWN, DAC_OVERRIDE, FOWNER]
    restart: "no"
    command:
      - sh
      - -ec
      - |
        mkdir -p running
        ln -sf /folder/testbed.yaml testbed.yaml
        ln -sf /folder/testbed.yaml topology.yaml
        if ! bilayer keys testbed.yaml --out keys; then
          if bilayer-dest --health --listen dst:7000 2>/dev/null; then exit 2; fi
        fi
        cp testbed.yaml running/new
        chmod 644 running/new
        mv running/new running/testbed.yaml
        chown -R 10001:10001 keys/nodes/* keys/control /var/cache/bilayer
        chown 10001:$$(stat -Lc %g testbed.yaml) results
        chmod 775 results
    volumes:
      - testbed:/testbed
      - *folder
      - *cache
      - ./results:/testbed/results
      - key-authority:/testbed/keys/authority
      - key-control:/testbed/keys/control
      - key-src:/testbed/keys/nodes/src
      - key-r1:/testbed/keys/nodes/r1
      - key-dst:/testbed/keys/nodes/dst

  # Compose stops a service before those that it depends on: the source first, `dst` last.
  src:
    <<: *service
    command: [bilayer-source, --config, running/testbed.yaml, --node, src, --keys, keys,
        --listen, "0.0.0.0:7000", --exit-on-edit]
    healthcheck:
      <<: *health
      test: [CMD, bilayer-source, --node, src, --keys, keys, --listen, "0.0.0.0:7000", --health]
    depends_on: [r1, dst]
    volumes: [*testbed, *cache, "key-src:/testbed/keys/nodes/src:ro"]

  r1:
    <<: *service
    command: [bilayer-relay, --config, running/testbed.yaml, --node, r1, --keys, keys,
        --listen, "0.0.0.0:7000", --exit-on-edit]
    healthcheck:
      <<: *health
      test: [CMD, bilayer-relay, --node, r1, --keys, keys, --listen, "0.0.0.0:7000", --health]
    depends_on: [dst]
    volumes: [*testbed, *cache, "key-r1:/testbed/keys/nodes/r1:ro"]

  dst:
    <<: *service
    command: [bilayer-dest, --config, running/testbed.yaml, --node, dst, --keys, keys,
        --listen, "0.0.0.0:7000", --out, results, --exit-on-edit]
    healthcheck:
      <<: *health
      test: [CMD, bilayer-dest, --node, dst, --keys, keys, --listen, "0.0.0.0:7000", --health]
    depends_on:
      keys: {condition: service_completed_successfully}
    volumes: [*testbed, *cache, "key-dst:/testbed/keys/nodes/dst:ro", "./results:/testbed/results"]

  monitor:
    <<: *service
    command: [bilayer, monitor, running/testbed.yaml, --keys, keys, --listen, "0.0.0.0:8080",
        --results, results, --published-port, "${BILAYER_MONITOR_PORT:-8080}"]
    networks: [testbed, outside]
    ports: ["127.0.0.1:${BILAYER_MONITOR_PORT:-8080}:8080"]
    depends_on: [dst]
    volumes: [*testbed, *folder, *cache, "key-control:/testbed/keys/control:ro",
        "./results:/testbed/results:ro"]

networks:
  testbed: {internal: true}
  outside:

volumes:
  testbed:
  cache:
  key-authority:
  key-control:
  key-src:
  key-r1:
  key-dst:
