# A 5G NR code, whose later parity bits come from a relay.
# The source sends at rate 0.7. The relay forwards the next 6 rows of the base graph, of 384 bits
# each, which leave a rate of 0.5 for the direct link.
version: 1
seed: 1
codes:
  main: {standard: nr, information_bits: 8064, length: 11520, extra_parity: 2304}
nodes:
  src:
    role: source
    code: main
    to:
      r1:  {snr_db: 4.0}
      dst: {snr_db: 1.6}
  r1:
    role: relay
    helps: src
    to:
      dst: {digital: true}
  dst:
    role: dest
traffic: {frames: 1000}
