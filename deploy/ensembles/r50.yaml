version: 1
description: "Rate 0.5, for a relay's own radio link"
made_by: "bilayer code design --rates 0.5 --max-degree 30 --stability 0.9 --iterations 500"
rate: 0.5000
threshold_db: 0.284
variables:
  - {share: 0.4266183, degrees: [2]}
  - {share: 0.3840562, degrees: [3]}
  - {share: 0.1004805, degrees: [8]}
  - {share: 0.0464094, degrees: [9]}
  - {share: 0.0424355, degrees: [30]}
checks:
  - {share: 0.5000000, degrees: [9]}
ladder:
  made_by: "bilayer code design --ladder r50"
  iterations: 200
  corrections: [-0.0144, -0.0155, -0.0132, -0.0143, -0.0072]
