description: Tables 3 and 4 of tadss-2015
protocol: papers
methods: [TADSS, SM]
functions: tadss-2015
time_limit: 10
stop: {max_iterations: 1e9}  # the paper limits time, not iterations
published: published/tadss-vs-sm.csv
readings:
  - readings/accelerated-family.yaml
  - max norm: {stop: {norm: inf}}
  - gamma reset as printed: {methods: TADSS, reset_gamma: true}
