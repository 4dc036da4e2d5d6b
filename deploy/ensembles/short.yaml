version: 1
description: "A bilayer code of rates 0.5 and 0.7"
made_by: "bilayer code design --kind expurgated --rates 0.5,0.7 --max-degree 10 --stability 0.7 --iterations 40 --starts 1"
rate: 0.7000
threshold_db: 3.121
layers:
  'upper':
    kind: expurgated
    rate: 0.5000
    threshold_db: 0.529
variables:
  - {share: 0.1272969, degrees: [2, 0]}
  - {share: 0.3565853, degrees: [3, 0]}
  - {share: 0.1773797, degrees: [3, 1]}
  - {share: 0.0752735, degrees: [3, 2]}
  - {share: 0.0216398, degrees: [2, 3]}
  - {share: 0.0270846, degrees: [3, 3]}
  - {share: 0.0145621, degrees: [3, 4]}
  - {share: 0.0403877, degrees: [3, 5]}
  - {share: 0.0447535, degrees: [8, 1]}
  - {share: 0.0195154, degrees: [9, 1]}
  - {share: 0.0088705, degrees: [10, 1]}
  - {share: 0.0146984, degrees: [8, 5]}
  - {share: 0.0403877, degrees: [9, 5]}
  - {share: 0.0315648, degrees: [10, 5]}
checks:
  - {share: 0.0048665, degrees: [9, 0]}
  - {share: 0.0549744, degrees: [10, 0]}
  - {share: 0.0433203, degrees: [11, 0]}
  - {share: 0.0397103, degrees: [12, 0]}
  - {share: 0.0159491, degrees: [13, 0]}
  - {share: 0.0808294, degrees: [14, 0]}
  - {share: 0.0603499, degrees: [15, 0]}
  - {share: 0.1593191, degrees: [0, 6], layer: 'upper'}
  - {share: 0.0406809, degrees: [0, 7], layer: 'upper'}
