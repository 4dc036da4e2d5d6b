version: 1
description: "A conventional code of rate 0.5"
made_by: "bilayer code design --rates 0.5 --stability 0.9 --iterations 250 --starts 1"
rate: 0.5000
threshold_db: 0.332
variables:
  - {share: 0.4282168, degrees: [2]}
  - {share: 0.3791170, degrees: [3]}
  - {share: 0.1235563, degrees: [7]}
  - {share: 0.0691099, degrees: [20]}
checks:
  - {share: 0.2591236, degrees: [8]}
  - {share: 0.2408764, degrees: [9]}
