# From P. Razaghi and W. Yu, "Bilayer Low-Density Parity-Check Codes for Decode-and-Forward in
# Relay Channels" (2006 manuscript), Table VI. The thresholds are recomputed.
version: 1
description: Razaghi and Yu's code F, for a medium step in rate
rate: 0.6906
threshold_db: 2.771
check_degree: 8
lambda: {2: 0.2421, 3: 0.2039, 6: 0.1677, 7: 0.0829, 20: 0.3034}
layers:
  upper:
    kind: lengthened
    rate: 0.4877
    threshold_db: 0.182
    check_degree: 6
    lambda: {2: 0.1468, 3: 0.2331, 7: 0.3039, 8: 0.0298, 19: 0.2864}
ladder:
  made_by: "bilayer code design --ladder F"
  iterations: 200
  corrections: [-0.0090, -0.0141, -0.0164, -0.0167, -0.0112]
