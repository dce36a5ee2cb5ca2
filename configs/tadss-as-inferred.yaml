description: Tables 1 to 4 of tadss-2015 as inferred, which is fitted to the published numbers
protocol: papers
methods: [TADSS, ADSS, SM]
functions: tadss-2015
time_limit: 10
stop: {max_iterations: 1e9}
readings: readings/accelerated-family.yaml
as_inferred: true
tables:
  - {compare: [TADSS, ADSS], functions: tadss-2015-table1}
  - {compare: [TADSS, SM]}
