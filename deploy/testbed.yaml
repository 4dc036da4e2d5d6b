# What compose.yaml runs: topologies/single-relay.yaml with addresses, paced and without an end.
version: 1
seed: 1
codes:
  main: {ensemble: A, length: 100000}
nodes:
  src:
    role: source
    address: src:7000
    code: main
    to:
      r1:  {snr_db: 3.35}
      dst: {snr_db: 2.55}
  r1:
    role: relay
    address: r1:7000
    helps: src
    to:
      dst: {digital: true}
  dst:
    role: dest
    address: dst:7000
traffic: {frames_per_second: 25}
