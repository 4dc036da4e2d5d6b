# single-relay with frames of 4,000 bits, for low latency. A short code needs a wider margin
# over its threshold, and its CRC and outer code take a larger share.
version: 1
seed: 1
codes:
  main: {ensemble: short, length: 4000}
nodes:
  src:
    role: source
    code: main
    to:
      r1:  {snr_db: 4.4}
      dst: {snr_db: 1.8}
  r1:
    role: relay
    helps: src
    to:
      dst: {digital: true}
  dst:
    role: dest
traffic: {frames: 10000}
