version: 1
description: "A bilayer code of rates 0.65 and 0.7"
made_by: "bilayer code design --kind expurgated --rates 0.65,0.7 --stability 0.95 --iterations 400 --starts 1"
rate: 0.7000
threshold_db: 2.829
layers:
  'upper':
    kind: expurgated
    rate: 0.6500
    threshold_db: 2.154
variables:
  - {share: 0.3199506, degrees: [2, 0]}
  - {share: 0.3403909, degrees: [3, 0]}
  - {share: 0.0299510, degrees: [3, 1]}
  - {share: 0.0540194, degrees: [2, 2]}
  - {share: 0.0884908, degrees: [7, 0]}
  - {share: 0.0678403, degrees: [6, 1]}
  - {share: 0.0364769, degrees: [20, 0]}
  - {share: 0.0151656, degrees: [2, 20]}
  - {share: 0.0477146, degrees: [20, 4]}
checks:
  - {share: 0.2003973, degrees: [15, 0]}
  - {share: 0.0996027, degrees: [16, 0]}
  - {share: 0.0500000, degrees: [0, 14], layer: 'upper'}
