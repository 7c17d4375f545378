alpha_1: 0.05
rare:
  lam: 0.1
often:
  lam: 9/10
  mu: 2
