# A point-to-point link: the baseline. Without a relay the destination needs the SNR of
# single-relay.yaml's relay. With --set nodes.src.to.dst.snr_db=2.55 nothing arrives.
version: 1
seed: 1
codes:
  main: {ensemble: A, length: 100000}
nodes:
  src:
    role: source
    code: main
    to:
      dst: {snr_db: 3.35}
  dst:
    role: dest
traffic: {frames: 1000}
