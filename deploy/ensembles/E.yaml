# From P. Razaghi and W. Yu, "Bilayer Low-Density Parity-Check Codes for Decode-and-Forward in
# Relay Channels" (2006 manuscript), Table V. The thresholds are recomputed.
version: 1
description: Razaghi and Yu's code E, for a medium step in rate
rate: 0.7000
threshold_db: 2.819
check_degree: 15
layers:
  upper:
    kind: expurgated
    rate: 0.4618
    threshold_db: 0.165
    eta: 0.8253
    check_degree: 4
    # Table V labels its columns 0, 1, 3, 4, 6; only 0 to 4 give its own eta and rates.
    lambda:
      2: {0: 0.0998, 1: 0.0805}
      3: {0: 0.0827, 1: 0.1331}
      6: {1: 0.0086, 2: 0.0920}
      7: {2: 0.1725}
      20: {3: 0.0845, 4: 0.2463}
ladder:
  made_by: "bilayer code design --ladder E"
  iterations: 200
  corrections: [-0.0122, -0.0122, -0.0152, -0.0146, -0.0102]
