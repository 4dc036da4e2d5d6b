version: 1
description: "Rates 0.65 and 0.7, for a small step in rate"
made_by: "bilayer code design --kind expurgated --rates 0.65,0.7 --max-degree 40 --stability 0.95 --iterations 700"
rate: 0.7000
threshold_db: 2.783
layers:
  'upper':
    kind: expurgated
    rate: 0.6500
    threshold_db: 2.129
variables:
  - {share: 0.3378169, degrees: [2, 0]}
  - {share: 0.3138928, degrees: [3, 0]}
  - {share: 0.0354982, degrees: [2, 2]}
  - {share: 0.0660494, degrees: [3, 2]}
  - {share: 0.1536841, degrees: [8, 0]}
  - {share: 0.0063705, degrees: [2, 9]}
  - {share: 0.0358025, degrees: [11, 2]}
  - {share: 0.0190675, degrees: [40, 0]}
  - {share: 0.0059163, degrees: [2, 40]}
  - {share: 0.0259018, degrees: [40, 7]}
checks:
  - {share: 0.0668983, degrees: [17, 0]}
  - {share: 0.2331017, degrees: [18, 0]}
  - {share: 0.0500000, degrees: [0, 15], layer: 'upper'}
ladder:
  made_by: "bilayer code design --ladder r65-70"
  iterations: 200
  corrections: [-0.0112, -0.0132, -0.0164, -0.0145, -0.0057]
