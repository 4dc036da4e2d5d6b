# single-relay with Rayleigh block fading on both radio links. snr_db is now the mean. At these
# means over half of the frames are lost, even in theory. Raise both SNRs to see the outage fall.
version: 1
seed: 1
codes:
  main: {ensemble: A, length: 100000}
nodes:
  src:
    role: source
    code: main
    to:
      r1:  {snr_db: 3.35, fading: rayleigh}
      dst: {snr_db: 2.55, fading: rayleigh}
  r1:
    role: relay
    helps: src
    to:
      dst: {digital: true}
  dst:
    role: dest
traffic: {frames: 1000}
