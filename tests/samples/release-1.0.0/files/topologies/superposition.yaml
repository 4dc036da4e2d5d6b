# The full-duplex Gaussian relay channel (section II-B of the paper), with no digital link. The
# source spends 80% of its power on the new frame, and the rest on the relay's word for the frame
# before. The destination decodes that word out of the sum, subtracts it, and uses it as help.
# Each snr_db is at full power; `bilayer check` shows what is left for each decoder.
version: 1
seed: 1
codes:
  main: {ensemble: E, length: 100000}
  bin:  {ensemble: r30, length: auto}
nodes:
  src:
    role: source
    code: main
    superposition: {alpha: 0.8, group: 50}
    to:
      r1:  {snr_db: 4.5}
      dst: {snr_db: 1.85}
  r1:
    role: relay
    helps: src
    code: bin
    to:
      dst: {snr_db: -3.6}
  dst:
    role: dest
traffic: {frames: 300}
