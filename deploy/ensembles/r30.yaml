version: 1
description: "Rate 0.3, for a relay's own radio link"
made_by: "bilayer code design --rates 0.3 --max-degree 30 --stability 0.9 --iterations 500"
rate: 0.3000
threshold_db: -2.692
variables:
  - {share: 0.4913295, degrees: [2]}
  - {share: 0.3561227, degrees: [3]}
  - {share: 0.0827831, degrees: [8]}
  - {share: 0.0373979, degrees: [9]}
  - {share: 0.0323667, degrees: [30]}
checks:
  - {share: 0.1791261, degrees: [5]}
  - {share: 0.5208739, degrees: [6]}
ladder:
  made_by: "bilayer code design --ladder r30"
  iterations: 200
  corrections: [-0.0158, -0.0112, -0.0129, -0.0114, -0.0058]
