# Helping the helper (section VII-A of the paper). r2 cannot hear the source. It decodes r1's word
# and sends parities of parities. The destination decodes r2's word, with it r1's, and with that
# the source's. Each relay's code is sized to its bin.
version: 1
seed: 1
codes:
  main:   {ensemble: E, length: 100000}
  second: {ensemble: E, length: auto}
  third:  {ensemble: A, length: auto}
nodes:
  src:
    role: source
    code: main
    to:
      r1:  {snr_db: 3.4}
      dst: {snr_db: 0.8}
  r1:
    role: relay
    helps: src
    code: second
    to:
      r2:  {snr_db: 3.6}
      dst: {snr_db: 1.0}
  r2:
    role: relay
    helps: r1
    code: third
    to:
      dst: {snr_db: 4.0}
  dst:
    role: dest
traffic: {frames: 300}
