# From P. Razaghi and W. Yu, "Bilayer Low-Density Parity-Check Codes for Decode-and-Forward in
# Relay Channels" (2006 manuscript), Table II. The thresholds are recomputed.
version: 1
description: Razaghi and Yu's code B, for a large step in rate
rate: 0.8932
threshold_db: 5.806
spare_checks: 0.002 # not the paper's: without them, the relay misses its BER at 70,000 bits
check_degree: 5
lambda: {2: 0.3227, 3: 0.2107, 6: 0.1247, 7: 0.1194, 20: 0.2225}
layers:
  upper:
    kind: lengthened
    rate: 0.2871
    threshold_db: -2.935
    check_degree: 33
    lambda: {2: 0.1655, 3: 0.2617, 5: 0.1505, 10: 0.2977, 11: 0.1246}
ladder:
  made_by: "bilayer code design --ladder B"
  iterations: 200
  corrections: [-0.0066, -0.0123, -0.0132, -0.0176, -0.0144]
