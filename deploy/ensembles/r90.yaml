version: 1
description: "A conventional code of rate 0.9"
made_by: "bilayer code design --rates 0.9 --stability 0.9 --iterations 250 --starts 1"
rate: 0.9000
threshold_db: 5.820
variables:
  - {share: 0.3006163, degrees: [2]}
  - {share: 0.4459580, degrees: [3]}
  - {share: 0.1541787, degrees: [7]}
  - {share: 0.0992471, degrees: [20]}
checks:
  - {share: 0.0483507, degrees: [49]}
  - {share: 0.0516493, degrees: [51]}
