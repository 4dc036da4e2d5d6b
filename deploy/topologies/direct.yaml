# single-relay.yaml without its relay: the baseline. At 2.55 dB the link's capacity is below the
# code's rate, so nothing arrives. Try --set nodes.src.to.dst.snr_db=3.35.
version: 1
seed: 1
codes:
  main: {ensemble: A, length: 100000}
nodes:
  src:
    role: source
    code: main
    to:
      dst: {snr_db: 2.55}
  dst:
    role: dest
traffic: {frames: 1000}
