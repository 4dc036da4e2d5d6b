version: 1
description: A sample of the paper's form
rate: 0.5
threshold_db: 1.10
lambda: {3: 1}
check_degree: 6
layers:
  upper:
    kind: expurgated
    rate: 0.375
    eta: 0.8571
    rho: {4: 1}
    lambda:
      3: {0: 0.4286, 1: 0.5714}
