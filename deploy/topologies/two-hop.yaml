# Two radio hops that take turns on the air, to a destination out of the source's range.
# The relay decodes each frame, and sends it again under the same code.
version: 1
seed: 1
air: {symbol_rate: 1e7}
codes:
  main: {ensemble: r50, length: 10000}
nodes:
  src:
    role: source
    code: main
    to:
      r1: {snr_db: 1.7}
  r1:
    role: relay
    helps: src
    forward: message
    code: main
    to:
      dst: {snr_db: 1.7}
  dst:
    role: dest
traffic: {frames: 1000, frames_per_second: 200}
