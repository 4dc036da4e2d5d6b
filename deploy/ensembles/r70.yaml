version: 1
description: "Rate 0.7, for a relay's own radio link"
made_by: "bilayer code design --rates 0.7 --max-degree 30 --stability 0.9 --iterations 500"
rate: 0.7000
threshold_db: 2.806
variables:
  - {share: 0.3666033, degrees: [2]}
  - {share: 0.4073847, degrees: [3]}
  - {share: 0.1687455, degrees: [8]}
  - {share: 0.0572665, degrees: [30]}
checks:
  - {share: 0.0766807, degrees: [16]}
  - {share: 0.2233193, degrees: [17]}
ladder:
  made_by: "bilayer code design --ladder r70"
  iterations: 200
  corrections: [-0.0108, -0.0146, -0.0163, -0.0147, -0.0106]
