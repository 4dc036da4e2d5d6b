# Sixteen relays in a row, on short frames. Only r1 decodes the source alone. Each of the others
# needs the bin of the one before it, so the network fails when any one of them does.
version: 1
seed: 1
codes:
  main: {ensemble: short, length: 12000}
nodes:
  src:
    role: source
    code: main
    to:
      r1:  {snr_db: 4.4}
      r2:  &far {snr_db: 1.8}
      r3:  *far
      r4:  *far
      r5:  *far
      r6:  *far
      r7:  *far
      r8:  *far
      r9:  *far
      r10: *far
      r11: *far
      r12: *far
      r13: *far
      r14: *far
      r15: *far
      r16: *far
      dst: *far
  r1:  {role: relay, helps: src, to: {r2: {digital: true}}}
  r2:  {role: relay, helps: src, to: {r3: {digital: true}}}
  r3:  {role: relay, helps: src, to: {r4: {digital: true}}}
  r4:  {role: relay, helps: src, to: {r5: {digital: true}}}
  r5:  {role: relay, helps: src, to: {r6: {digital: true}}}
  r6:  {role: relay, helps: src, to: {r7: {digital: true}}}
  r7:  {role: relay, helps: src, to: {r8: {digital: true}}}
  r8:  {role: relay, helps: src, to: {r9: {digital: true}}}
  r9:  {role: relay, helps: src, to: {r10: {digital: true}}}
  r10: {role: relay, helps: src, to: {r11: {digital: true}}}
  r11: {role: relay, helps: src, to: {r12: {digital: true}}}
  r12: {role: relay, helps: src, to: {r13: {digital: true}}}
  r13: {role: relay, helps: src, to: {r14: {digital: true}}}
  r14: {role: relay, helps: src, to: {r15: {digital: true}}}
  r15: {role: relay, helps: src, to: {r16: {digital: true}}}
  r16: {role: relay, helps: src, to: {dst: {digital: true}}}
  dst: {role: dest}
traffic: {frames: 300}
