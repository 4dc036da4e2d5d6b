# Two upper layers on one base code (section VII-B of the paper). r2 decodes the source only with
# the few bits of r1's layer A. It then sends the larger layer E, which the destination needs.
version: 1
seed: 1
codes:
  main: {ensemble: AE, length: 100000}
nodes:
  src:
    role: source
    code: main
    to:
      r1:  {snr_db: 3.4}
      r2:  {snr_db: 2.6}
      dst: {snr_db: 0.8}
  r1:
    role: relay
    helps: src
    layer: A
    to:
      r2: {digital: true}
  r2:
    role: relay
    helps: src
    layer: E
    to:
      dst: {digital: true}
  dst:
    role: dest
traffic: {frames: 300}
