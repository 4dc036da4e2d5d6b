version: 1
description: "Rates 0.15 and 0.45, for a very weak direct link"
made_by: "bilayer code design --kind expurgated --rates 0.15,0.45 --max-degree 40 --stability 0.95 --iterations 700"
rate: 0.4500
threshold_db: -0.382
layers:
  'upper':
    kind: expurgated
    rate: 0.1500
    threshold_db: -6.278
variables:
  - {share: 0.3351988, degrees: [2, 0]}
  - {share: 0.1862105, degrees: [3, 0]}
  - {share: 0.0516629, degrees: [3, 1]}
  - {share: 0.1243724, degrees: [2, 2]}
  - {share: 0.0691855, degrees: [3, 2]}
  - {share: 0.0241604, degrees: [3, 3]}
  - {share: 0.0656416, degrees: [7, 0]}
  - {share: 0.0194151, degrees: [8, 0]}
  - {share: 0.0648625, degrees: [7, 2]}
  - {share: 0.0365584, degrees: [22, 5]}
  - {share: 0.0060082, degrees: [2, 32]}
  - {share: 0.0167236, degrees: [36, 11]}
checks:
  - {share: 0.5500000, degrees: [8, 0]}
  - {share: 0.3000000, degrees: [0, 4], layer: 'upper'}
ladder:
  made_by: "bilayer code design --ladder r15-45"
  iterations: 200
  corrections: [-0.0148, -0.0150, -0.0133, -0.0117, -0.0073]
