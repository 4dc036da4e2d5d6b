version: 1
description: "Rates 0.5 and 0.7, for a medium step in rate"
made_by: "bilayer code design --kind expurgated --rates 0.5,0.7 --max-degree 40 --stability 0.95 --iterations 700"
rate: 0.7000
threshold_db: 2.785
layers:
  'upper':
    kind: expurgated
    rate: 0.5000
    threshold_db: 0.225
variables:
  - {share: 0.2543389, degrees: [2, 0]}
  - {share: 0.2045422, degrees: [3, 0]}
  - {share: 0.0044074, degrees: [3, 1]}
  - {share: 0.1312642, degrees: [2, 2]}
  - {share: 0.1522783, degrees: [3, 2]}
  - {share: 0.0192107, degrees: [3, 4]}
  - {share: 0.1072628, degrees: [8, 0]}
  - {share: 0.0678570, degrees: [9, 4]}
  - {share: 0.0426242, degrees: [40, 9]}
  - {share: 0.0138765, degrees: [11, 40]}
  - {share: 0.0023377, degrees: [40, 40]}
checks:
  - {share: 0.0675438, degrees: [17, 0]}
  - {share: 0.2324562, degrees: [18, 0]}
  - {share: 0.0480488, degrees: [0, 9], layer: 'upper'}
  - {share: 0.1519512, degrees: [0, 10], layer: 'upper'}
ladder:
  made_by: "bilayer code design --ladder r50-70"
  iterations: 200
  corrections: [-0.0128, -0.0119, -0.0147, -0.0143, -0.0113]
