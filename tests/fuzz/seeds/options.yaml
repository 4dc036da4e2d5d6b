# Keys and spellings that the shipped topologies leave out.
version: 1
codes:
  main: &long {ensemble: f, length: 1e3, seed: 2}
  spare: {<<: *long, ensemble: A}
nodes:
  src:
    role: source
    code: main
    address: "[::1]:7000"
    to:
      r1: {ebn0_db: 3 dB, fading: {kind: rician, k_db: 6, correlation: 0.5}, delay_ms: 1}
      dst: {esn0_db: -1, fading: rayleigh}
  r1:
    role: Relay
    helps: src
    forward: upper-syndrome
    to:
      dst: {digital: true, rate_mbps: 10, jitter_ms: 0.5, loss: 0.01}
  dst: {role: destination, address: "localhost:7001"}
traffic: {frames: 50, frames_per_second: 10, deadline_ms: 80, window: 4, timeout_ms: 900}
decoder: {algorithm: min-sum, iterations: 30}
events:
  - {at_s: 1, set: {nodes.r1.down: true}}
  - {frame: 20, unset: [nodes.r1]}
