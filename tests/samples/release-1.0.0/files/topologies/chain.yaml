# Four relays in a row. Only r1 decodes the source alone; each of the others needs the bin of the
# one before it. The farther the next receiver is, the larger the layer that a relay sends.
version: 1
seed: 1
codes:
  main: {ensemble: AE, length: 100000}
nodes:
  src:
    role: source
    code: main
    to:
      r1:  {snr_db: 3.4}
      r2:  {snr_db: 2.65}
      r3:  {snr_db: 2.6}
      r4:  {snr_db: 1.0}
      dst: {snr_db: 0.8}
  r1:  {role: relay, helps: src, layer: A, to: {r2: {digital: true}}}
  r2:  {role: relay, helps: src, layer: A, to: {r3: {digital: true}}}
  r3:  {role: relay, helps: src, layer: E, to: {r4: {digital: true}}}
  r4:  {role: relay, helps: src, layer: E, to: {dst: {digital: true}}}
  dst: {role: dest}
traffic: {frames: 300}
