version: 1
description: "A conventional code of rate 0.3"
made_by: "bilayer code design --rates 0.3 --stability 0.9 --iterations 250 --starts 1"
rate: 0.3000
threshold_db: -2.630
variables:
  - {share: 0.4968142, degrees: [2]}
  - {share: 0.3533689, degrees: [3]}
  - {share: 0.0145026, degrees: [6]}
  - {share: 0.0331016, degrees: [7]}
  - {share: 0.0539929, degrees: [8]}
  - {share: 0.0482198, degrees: [20]}
checks:
  - {share: 0.4311988, degrees: [5]}
  - {share: 0.2688012, degrees: [6]}
