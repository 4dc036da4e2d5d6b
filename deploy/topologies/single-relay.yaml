# One relay helps a destination that cannot decode the source alone.
version: 1
seed: 1
codes:
  main: {ensemble: A, length: 100000}
nodes:
  src:
    role: source
    code: main
    to:
      r1:  {snr_db: 3.35}
      dst: {snr_db: 2.55}
  r1:
    role: relay
    helps: src
    to:
      dst: {digital: true}
  dst:
    role: dest
traffic: {frames: 1000}
decoder: {algorithm: sum-product, iterations: 200}   # optional
