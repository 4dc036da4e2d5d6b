# A relay that beats Rayleigh fading: it decodes, and forwards the whole message.
# A frame is lost only when both radio links fade, so 10 dB more gives a hundred times less outage.
# Compare it with --set nodes.r1=null.
version: 1
seed: 1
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
    forward: message
    to:
      dst: {digital: true}
  dst:
    role: dest
traffic: {frames: 2000}
