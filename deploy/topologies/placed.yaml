# A source, a relay and a destination on a line, with each link's SNR from its length.
# The relay decodes, and sends the whole message again by radio. Move it with
# --set nodes.r1.position.0=30, or sweep it with --vary nodes.r1.position.0=10:90:10.
version: 1
seed: 1
propagation: {snr_db: 70, at_m: 1, exponent: 3, shadowing_db: 0} # 10 dB at 100 m
codes:
  main: {ensemble: r50, length: 10000}
nodes:
  src:
    role: source
    code: main
    position: [0, 0]
    to:
      r1:  {fading: rayleigh}
      dst: {fading: rayleigh}
  r1:
    role: relay
    helps: src
    forward: message
    code: main
    position: [50, 0]
    to:
      dst: {fading: rayleigh}
  dst:
    role: dest
    position: [100, 0]
traffic: {frames: 2000}
