version: 1
description: "A conventional code of rate 0.7"
made_by: "bilayer code design --rates 0.7 --stability 0.9 --iterations 250 --starts 1"
rate: 0.7000
threshold_db: 2.840
variables:
  - {share: 0.3685055, degrees: [2]}
  - {share: 0.4069599, degrees: [3]}
  - {share: 0.1405593, degrees: [7]}
  - {share: 0.0839753, degrees: [20]}
checks:
  - {share: 0.1786881, degrees: [15]}
  - {share: 0.1213119, degrees: [16]}
