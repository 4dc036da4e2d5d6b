# Help on demand. The relay holds two layers, and sends the next only when the destination asks
# after a failed or hopeless decode. Compare the relay's bits with --set nodes.r1.on_demand=false.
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
      dst: {snr_db: 0.2}
  r1:
    role: relay
    helps: src
    layers: [A, E]
    on_demand: true
    to:
      dst: {digital: true}
  dst:
    role: dest
traffic: {frames: 300}
events: # the destination comes closer, so it needs first both layers, then A alone, then none
  - {frame: 100, set: {nodes.src.to.dst.snr_db: 2.6}}
  - {frame: 200, set: {nodes.src.to.dst.snr_db: 3.4}}
