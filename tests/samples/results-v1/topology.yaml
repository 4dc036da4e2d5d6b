version: 1
seed: 1
codes:
  main: {ensemble: short, length: 4000}
nodes:
  src:
    role: source
    code: main
    to:
      r1: {snr_db: 8, fading: rayleigh}
      dst: {snr_db: 2.55}
  r1:
    role: relay
    helps: src
    to:
      dst: {digital: true}
  dst: {role: dest}
traffic: {frames: 12, frames_per_second: 100}
decoder: {algorithm: sum-product, iterations: 200}
events:
  - {frame: 8, set: {nodes.r1.to.dst.delay_ms: 5}}
