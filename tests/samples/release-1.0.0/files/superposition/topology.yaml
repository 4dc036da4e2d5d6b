version: 1
seed: 1
codes:
  main: {ensemble: E, length: 4000}
  bin: {ensemble: r30, length: auto}
nodes:
  src:
    role: source
    code: main
    superposition: {alpha: 0.8, group: 50}
    to:
      r1: {snr_db: 4.5}
      dst: {snr_db: 1.85}
  r1:
    role: relay
    helps: src
    code: bin
    to:
      dst: {snr_db: -3.6}
  dst: {role: dest}
traffic: {frames: 6}
