# From P. Razaghi and W. Yu, "Bilayer Low-Density Parity-Check Codes for Decode-and-Forward in
# Relay Channels" (2006 manuscript), Table III. The thresholds are recomputed.
version: 1
description: Razaghi and Yu's code C, for low SNR
rate: 0.3856
threshold_db: -1.276
check_degree: 6
layers:
  upper:
    kind: expurgated
    rate: 0.2753
    threshold_db: -2.920
    eta: 0.9435
    check_degree: 2
    lambda:
      2: {0: 0.2417, 1: 0.0496}
      3: {0: 0.1702, 1: 0.0501}
      6: {0: 0.1182}
      7: {0: 0.0056, 1: 0.1348}
      18: {1: 0.1573}
      19: {0: 0.0267, 1: 0.0458}
ladder:
  made_by: "bilayer code design --ladder C"
  iterations: 200
  corrections: [-0.0140, -0.0170, -0.0138, -0.0110, -0.0076]
