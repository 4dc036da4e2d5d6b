version: 1
description: A sample of the multi-edge form, with a layer of each kind
rate: 0.625
variables:
  - {share: 0.75, degrees: [3, 0, 1]}
  - {share: 0.25, degrees: [0, 3, 0], layer: bits}
checks:
  - {share: 0.375, degrees: [6, 2, 0]}
  - {share: 0.125, degrees: [0, 0, 6], layer: parities}
layers:
  bits: {kind: lengthened, rate: 0.5}
  parities: {kind: expurgated, rate: 0.5}
