# Rateless help: the relay sends only as much parity as the destination asks for.
# The direct link fades, so each frame needs another amount, from nothing up to the whole message.
# Compare the relay's bits with --set nodes.r1.forward=message.
version: 1
seed: 1
codes:
  main: {ensemble: r70, length: 20000}
nodes:
  src:
    role: source
    code: main
    to:
      r1:  {snr_db: 4.5}
      dst: {snr_db: 2, fading: rayleigh}
  r1:
    role: relay
    helps: src
    forward: rateless
    to:
      dst: {digital: true}
  dst:
    role: dest
traffic: {frames: 500}
