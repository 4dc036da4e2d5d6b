# A bilayer-lengthened code. The relay decodes the whole word at rate 0.69 and reveals its upper
# variables; what remains is a shorter code of rate 0.49, which the destination can decode.
# `forward: upper-syndrome` halves the relay's bits.
version: 1
seed: 1
codes:
  main: {ensemble: F, length: 70000}
nodes:
  src:
    role: source
    code: main
    to:
      r1:  {snr_db: 3.3}
      dst: {snr_db: 0.8}
  r1:
    role: relay
    helps: src
    forward: upper-bits
    to:
      dst: {digital: true}
  dst:
    role: dest
traffic: {frames: 1000}
