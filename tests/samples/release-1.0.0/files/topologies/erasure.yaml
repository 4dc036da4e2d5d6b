# The erasure relay channel (section II-D of the paper). The destination hears half of the symbols,
# and the relay adds R1 = 0.25 fresh parities a symbol, so the capacity is R1 + (1 - 0.5) = 0.75.
version: 1
seed: 1
codes:
  main: {fountain: true, rate: 0.73, length: 20000, extra_parity: 5000}
nodes:
  src:
    role: source
    code: main
    to:
      r1:  {erasure: 0.25}
      dst: {erasure: 0.5}
  r1:
    role: relay
    helps: src
    to:
      dst: {digital: true}
  dst:
    role: dest
traffic: {frames: 300}
