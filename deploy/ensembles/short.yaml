version: 1
description: "Rates 0.5 and 0.7, for frames near 4,000 bits"
made_by: "bilayer code design --kind expurgated --rates 0.5,0.7 --max-degree 10 --stability 0.6 --iterations 200 --starts 1"
rate: 0.7000
threshold_db: 2.995
layers:
  'upper':
    kind: expurgated
    rate: 0.5000
    threshold_db: 0.362
variables:
  - {share: 0.1643306, degrees: [2, 0]}
  - {share: 0.3333632, degrees: [3, 0]}
  - {share: 0.1040397, degrees: [3, 1]}
  - {share: 0.0848110, degrees: [2, 2]}
  - {share: 0.1518420, degrees: [3, 2]}
  - {share: 0.0847924, degrees: [10, 2]}
  - {share: 0.0768212, degrees: [10, 10]}
checks:
  - {share: 0.0178468, degrees: [12, 0]}
  - {share: 0.2821532, degrees: [13, 0]}
  - {share: 0.0848580, degrees: [0, 7], layer: 'upper'}
  - {share: 0.1151420, degrees: [0, 8], layer: 'upper'}
ladder:
  made_by: "bilayer code design --ladder short"
  iterations: 200
  corrections: [-0.0113, -0.0131, -0.0158, -0.0182, -0.0101]
