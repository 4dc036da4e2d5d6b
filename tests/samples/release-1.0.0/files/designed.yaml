version: 1
description: "A conventional code of rate 0.5"
made_by: "bilayer code design --rates 0.5 --max-degree 6 --iterations 30 --starts 1"
rate: 0.5000
threshold_db: 0.876
variables:
  - {share: 0.2383024, degrees: [2]}
  - {share: 0.5736183, degrees: [3]}
  - {share: 0.1880793, degrees: [6]}
checks:
  - {share: 0.2562331, degrees: [6]}
  - {share: 0.1615982, degrees: [7]}
  - {share: 0.0821687, degrees: [8]}
