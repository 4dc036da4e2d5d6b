version: 1
description: "Rates 0.3 and 0.4, for low SNR"
made_by: "bilayer code design --kind expurgated --rates 0.3,0.4 --max-degree 40 --stability 0.95 --iterations 700"
rate: 0.4000
threshold_db: -1.130
layers:
  'upper':
    kind: expurgated
    rate: 0.3000
    threshold_db: -2.790
variables:
  - {share: 0.4233822, degrees: [2, 0]}
  - {share: 0.2688502, degrees: [3, 0]}
  - {share: 0.0536480, degrees: [2, 2]}
  - {share: 0.0344474, degrees: [3, 2]}
  - {share: 0.0228878, degrees: [3, 3]}
  - {share: 0.0262390, degrees: [7, 0]}
  - {share: 0.1012083, degrees: [8, 0]}
  - {share: 0.0316837, degrees: [11, 1]}
  - {share: 0.0061221, degrees: [3, 21]}
  - {share: 0.0030086, degrees: [40, 0]}
  - {share: 0.0262781, degrees: [40, 4]}
  - {share: 0.0022446, degrees: [40, 40]}
checks:
  - {share: 0.2459022, degrees: [7, 0]}
  - {share: 0.3540978, degrees: [8, 0]}
  - {share: 0.1000000, degrees: [0, 6], layer: 'upper'}
ladder:
  made_by: "bilayer code design --ladder r30-40"
  iterations: 200
  corrections: [-0.0134, -0.0128, -0.0149, -0.0136, -0.0055]
