description: Tables 1 to 4 of accelerated-factors
protocol: papers
methods: [ADSS, SM]
functions: accelerated-factors
time_limit: 10
stop: {max_iterations: 1e9}
tables: {layout: per-metric}
published: published/adss-vs-sm.csv
readings:
  - readings/accelerated-family.yaml
  - max norm: {stop: {norm: inf}}
