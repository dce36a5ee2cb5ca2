description: The comparison of SM, AGD and GD that accelerated-factors quotes
protocol: papers
methods: [SM, AGD, GD]
functions: tadss-2015  # the 30 functions of that comparison are not named
dimensions: [100, 500, 1000, 2000, 3000, 5000, 7000, 8000, 10000, 15000]
time_limit: 5
stop: {max_iterations: 1e9}
tables: {layout: per-metric}
