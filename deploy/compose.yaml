# The single-relay testbed: `docker compose up` here, then open http://127.0.0.1:8080.
# Ctrl-C stops it, and leaves the summary in results/. For other networks, or for Swarm, use
# `bilayer compose`.

x-service: &service
  build:
    context: ..
    dockerfile: deploy/Dockerfile
    args: {BASE_IMAGE: "${BASE_IMAGE:-debian:bookworm-slim}"}
  user: "10001:10001"
  init: true
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  networks: [testbed]
  dns: [127.0.0.1] # so that a dead node's name is not sought outside
  restart: on-failure
  stop_grace_period: 20s

x-topology: &topology ./testbed.yaml:/testbed/topology.yaml:ro
x-cache: &cache cache:/var/cache/bilayer
x-health: &health {interval: 5s, timeout: 5s, start_period: 5m}

services:
  # Runs once before the others. It is root only to hand the keys and results/ to their user.
  keys:
    <<: *service
    user: "0:0"
    cap_add: [CHOWN, DAC_OVERRIDE, FOWNER]
    restart: "no"
    command:
      - sh
      - -ec
      - |
        bilayer keys topology.yaml --out keys
        chown -R 10001:10001 keys/nodes/* keys/control /var/cache/bilayer
        chown 10001:$$(stat -c %g topology.yaml) results
        chmod 775 results
    volumes:
      - *topology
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
    command: [bilayer-source, --config, topology.yaml, --node, src, --keys, keys,
        --listen, "0.0.0.0:7000"]
    healthcheck:
      <<: *health
      test: [CMD, bilayer-source, --config, topology.yaml, --node, src, --keys, keys,
          --listen, "0.0.0.0:7000", --health]
    depends_on: [r1, dst]
    volumes: [*topology, *cache, "key-src:/testbed/keys/nodes/src:ro"]

  r1:
    <<: *service
    command: [bilayer-relay, --config, topology.yaml, --node, r1, --keys, keys,
        --listen, "0.0.0.0:7000"]
    healthcheck:
      <<: *health
      test: [CMD, bilayer-relay, --config, topology.yaml, --node, r1, --keys, keys,
          --listen, "0.0.0.0:7000", --health]
    depends_on: [dst]
    volumes: [*topology, *cache, "key-r1:/testbed/keys/nodes/r1:ro"]

  dst:
    <<: *service
    command: [bilayer-dest, --config, topology.yaml, --node, dst, --keys, keys,
        --listen, "0.0.0.0:7000", --out, results]
    healthcheck:
      <<: *health
      test: [CMD, bilayer-dest, --config, topology.yaml, --node, dst, --keys, keys,
          --listen, "0.0.0.0:7000", --health]
    depends_on:
      keys: {condition: service_completed_successfully}
    volumes: [*topology, *cache, "key-dst:/testbed/keys/nodes/dst:ro", "./results:/testbed/results"]

  monitor:
    <<: *service
    command: [bilayer, monitor, topology.yaml, --keys, keys, --listen, "0.0.0.0:8080"]
    networks: [testbed, outside]
    ports: ["127.0.0.1:${BILAYER_MONITOR_PORT:-8080}:8080"]
    depends_on: [dst]
    volumes: [*topology, *cache, "key-control:/testbed/keys/control:ro"]

networks:
  testbed: {internal: true}
  outside:

volumes:
  cache:
  key-authority:
  key-control:
  key-src:
  key-r1:
  key-dst:
