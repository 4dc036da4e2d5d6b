# Amplify-and-forward under Rayleigh fading: the relay passes on its noisy samples.
# The destination adds their LLRs to those of the direct link. Compare it with
# --set nodes.r1.forward=repeat, or redundancy, or message.
version: 1
seed: 1
air: {symbol_rate: 1e8}
codes:
  main: {ensemble: r50, length: 10000}
nodes:
  src:
    role: source
    code: main
    to:
      r1:  {snr_db: 10, fading: rayleigh}
      dst: {snr_db: 10, fading: rayleigh}
  r1:
    role: relay
    helps: src
    forward: amplify
    to:
      dst: {snr_db: 10, fading: rayleigh}
  dst:
    role: dest
traffic: {frames: 2000}
