# Two relays, of which one is enough, and two destinations. Each digital link loses 3% of the bins,
# but a destination misses a frame only when it loses both. Try --set nodes.r1.down=true.
version: 1
seed: 1
codes:
  main: {ensemble: A, length: 100000}
nodes:
  src:
    role: source
    code: main
    to:
      r1:   {snr_db: 3.4}
      r2:   {snr_db: 3.4}
      dst:  {snr_db: 2.6}
      dst2: {snr_db: 2.6}
  r1: &relay
    role: relay
    helps: src
    to:
      dst:  {digital: true, loss: 0.03}
      dst2: {digital: true, loss: 0.03}
  r2: *relay
  dst:  {role: dest}
  dst2: {role: dest}
traffic: {frames: 300}
