version: 1
description: "A bilayer code of rates 0.15 and 0.45"
made_by: "bilayer code design --kind expurgated --rates 0.15,0.45 --stability 0.95 --iterations 400 --starts 1"
rate: 0.4500
threshold_db: -0.324
layers:
  'upper':
    kind: expurgated
    rate: 0.1500
    threshold_db: -6.227
variables:
  - {share: 0.3307156, degrees: [2, 0]}
  - {share: 0.1992129, degrees: [3, 0]}
  - {share: 0.0213428, degrees: [3, 1]}
  - {share: 0.1054181, degrees: [2, 2]}
  - {share: 0.1714600, degrees: [3, 2]}
  - {share: 0.0215028, degrees: [7, 0]}
  - {share: 0.0664894, degrees: [8, 0]}
  - {share: 0.0143733, degrees: [8, 2]}
  - {share: 0.0026178, degrees: [11, 5]}
  - {share: 0.0519354, degrees: [20, 5]}
  - {share: 0.0082055, degrees: [7, 20]}
  - {share: 0.0056954, degrees: [8, 20]}
  - {share: 0.0010246, degrees: [9, 20]}
  - {share: 0.0000065, degrees: [10, 20]}
checks:
  - {share: 0.3744726, degrees: [7, 0]}
  - {share: 0.1755274, degrees: [8, 0]}
  - {share: 0.0247487, degrees: [0, 3], layer: 'upper'}
  - {share: 0.2752513, degrees: [0, 4], layer: 'upper'}
