version: 1
description: "Rates 0.3 and 0.9, for a large step in rate"
made_by: "bilayer code design --kind expurgated --rates 0.3,0.9 --max-degree 40 --stability 0.95 --iterations 700"
rate: 0.9000
threshold_db: 5.815
layers:
  'upper':
    kind: expurgated
    rate: 0.3000
    threshold_db: -2.763
variables:
  - {share: 0.0625737, degrees: [2, 0]}
  - {share: 0.0432777, degrees: [3, 0]}
  - {share: 0.1074868, degrees: [3, 1]}
  - {share: 0.2373035, degrees: [2, 2]}
  - {share: 0.2907805, degrees: [3, 3]}
  - {share: 0.0142753, degrees: [7, 0]}
  - {share: 0.1183540, degrees: [7, 3]}
  - {share: 0.0214580, degrees: [9, 9]}
  - {share: 0.0042851, degrees: [20, 0]}
  - {share: 0.0777689, degrees: [24, 9]}
  - {share: 0.0224365, degrees: [9, 40]}
checks:
  - {share: 0.1000000, degrees: [52, 0]}
  - {share: 0.6000000, degrees: [0, 6], layer: 'upper'}
ladder:
  made_by: "bilayer code design --ladder r30-90"
  iterations: 200
  corrections: [-0.0085, -0.0101, -0.0161, -0.0159, -0.0105]
