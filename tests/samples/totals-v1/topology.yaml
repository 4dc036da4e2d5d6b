version: 1
seed: 1
codes:
  main: {ensemble: short, length: 1000}
nodes:
  src:
    role: source
    code: main
    to:
      r1: {snr_db: 20}
      dst: {erasure: 0.35}
  r1:
    role: relay
    helps: src
    to:
      dst: {digital: true, loss: 0.1}
  dst: {role: dest}
traffic: {frames: 640, max_csv_mb: 1}
decoder: {algorithm: sum-product, iterations: 200}
