description: Tables 1 and 2 of tadss-2015
protocol: papers
methods: [TADSS, ADSS]
functions: tadss-2015-table1
time_limit: 10
stop: {max_iterations: 1e9}
published: published/tadss-vs-adss.csv
readings:
  - readings/accelerated-family.yaml
  - max norm: {stop: {norm: inf}}
  - gamma reset as printed: {methods: TADSS, reset_gamma: true}
