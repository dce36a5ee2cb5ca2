protocol: fair
plugins: [step_rule.py, direction_method.py, own_function.py]
methods:
  - {method: Stretched, weight: [0.5, 1]}
  - Momentum
  - SM
  - CG-HZ
  - L-BFGS
functions:
  - Springs
  - Raydan 1
  - {function: Extended Rosenbrock, start_scale: 10}
dimensions: [100, 1000]
tables: {metric: evaluations}
