version: 1
description: "Rate 0.9, for a relay's own radio link"
made_by: "bilayer code design --rates 0.9 --max-degree 30 --stability 0.9 --iterations 500"
rate: 0.9000
threshold_db: 5.798
variables:
  - {share: 0.3002334, degrees: [2]}
  - {share: 0.4468093, degrees: [3]}
  - {share: 0.1582328, degrees: [8]}
  - {share: 0.0293721, degrees: [9]}
  - {share: 0.0653524, degrees: [30]}
checks:
  - {share: 0.0683221, degrees: [54]}
  - {share: 0.0316779, degrees: [55]}
ladder:
  made_by: "bilayer code design --ladder r90"
  iterations: 200
  corrections: [-0.0053, -0.0089, -0.0148, -0.0186, -0.0105]
