# From P. Razaghi and W. Yu, "Bilayer Low-Density Parity-Check Codes for Decode-and-Forward in
# Relay Channels" (2006 manuscript), Table I. The thresholds are recomputed.
version: 1
description: Razaghi and Yu's code A, for a small step in rate
rate: 0.7000
threshold_db: 2.819
check_degree: 15
layers:
  upper:
    kind: expurgated
    rate: 0.6363
    threshold_db: 2.064
    eta: 0.8982
    check_degree: 8
    lambda:
      2: {0: 0.1398, 1: 0.0408}
      3: {0: 0.1323, 1: 0.0885}
      6: {0: 0.0831}
      7: {0: 0.0295, 1: 0.1332}
      20: {3: 0.2600, 4: 0.0928}
ladder:
  made_by: "bilayer code design --ladder A"
  iterations: 200
  corrections: [-0.0101, -0.0116, -0.0158, -0.0160, -0.0077]
