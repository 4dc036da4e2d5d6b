# From P. Razaghi and W. Yu, "Bilayer Low-Density Parity-Check Codes for Decode-and-Forward in
# Relay Channels" (2006 manuscript), Table IV. The thresholds are recomputed.
version: 1
description: Razaghi and Yu's code D, for low SNR
rate: 0.3843
threshold_db: -1.218
check_degree: 5
lambda: {2: 0.3227, 3: 0.2107, 6: 0.1247, 7: 0.1194, 20: 0.2225}
layers:
  upper:
    kind: lengthened
    rate: 0.2871
    threshold_db: -2.935
    check_degree: 1
    lambda: {2: 0.1580, 3: 0.2045, 5: 0.0461, 6: 0.2171, 12: 0.0058, 13: 0.3685}
ladder:
  made_by: "bilayer code design --ladder D"
  iterations: 200
  corrections: [-0.0165, -0.0145, -0.0126, -0.0111, -0.0056]
