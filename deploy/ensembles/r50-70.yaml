version: 1
description: "A bilayer code of rates 0.5 and 0.7"
made_by: "bilayer code design --kind expurgated --rates 0.5,0.7 --stability 0.95 --iterations 400 --starts 1"
rate: 0.7000
threshold_db: 2.830
layers:
  'upper':
    kind: expurgated
    rate: 0.5000
    threshold_db: 0.252
variables:
  - {share: 0.2463830, degrees: [2, 0]}
  - {share: 0.2171095, degrees: [3, 0]}
  - {share: 0.1527378, degrees: [3, 1]}
  - {share: 0.1427773, degrees: [2, 2]}
  - {share: 0.0662402, degrees: [6, 1]}
  - {share: 0.0543409, degrees: [7, 2]}
  - {share: 0.0273432, degrees: [20, 4]}
  - {share: 0.0563390, degrees: [20, 5]}
  - {share: 0.0367292, degrees: [7, 20]}
checks:
  - {share: 0.2035620, degrees: [15, 0]}
  - {share: 0.0964380, degrees: [16, 0]}
  - {share: 0.0611343, degrees: [0, 8], layer: 'upper'}
  - {share: 0.1388657, degrees: [0, 9], layer: 'upper'}
