version: 1
seed: 1
codes:
  main: {ensemble: short, length: 4000}
nodes:
  src:
    role: source
    code: main
    to:
      r1: {snr_db: 6, fading: rayleigh}
      dst: {snr_db: 2.3, fading: rayleigh}
  r1:
    role: relay
    helps: src
    to:
      dst: {digital: true}
  dst: {role: dest}
traffic: {frames: 12, timeout_ms: 60000, queue_ms: 60000}
decoder: {algorithm: sum-product, iterations: 200}
