description: Table 1 and Figure 1 of hadd-2018, in two readings
protocol: papers
methods:
  - HADD
  - ADD
  - HSM
  - {method: HADD, label: HADD-first, search: first-direction, second_direction: gradient}
  - {method: ADD, label: ADD-first, search: first-direction, second_direction: gradient}
functions: hadd-2018  # the paper does not name its functions
time_limit: 5
stop: {max_iterations: 1e9}
tables:
  - {compare: [HADD, ADD, HSM], layout: fewest}
  - {compare: [HADD-first, ADD-first, HSM], layout: fewest}
